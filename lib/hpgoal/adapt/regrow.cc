#include <hpgoal/adapt/regrow.h>
#include <hpgoal/space/transfer.h>

namespace hpgoal
{
namespace
{
template <int dim>
Leaf<dim> leaf_at(const double *address)
{
  Leaf<dim> leaf{static_cast<unsigned>(address[0]), static_cast<int>(address[1])};
  for (int d = 0; d < dim; ++d)
    leaf.position[d] = static_cast<unsigned>(address[2 + d]);
  return leaf;
}

/// The cell of at most this depth that contains the leaf, if the leaf is the first in it.
template <int dim>
std::optional<Leaf<dim>> cell_opened_by(Leaf<dim> leaf, int depth)
{
  for (; leaf.depth > depth; leaf = leaf.parent())
    if (leaf.child_number() != 0)
      return std::nullopt;
  return leaf;
}

void require(bool holds, const Communicator &comm)
{
  if (mpi::logical_or(!holds, comm))
    throw InputError({}, "The cells in the checkpoint do not fit the mesh. Start afresh, without --resume.");
}
} // namespace

template <int dim>
std::vector<double> addresses_of(const Forest<dim> &forest)
{
  std::vector<double> addresses;
  addresses.reserve((dim + 2) * forest.leaves().size());
  for (const Leaf<dim> &leaf : forest.leaves())
    {
      addresses.push_back(leaf.tree);
      addresses.push_back(leaf.depth);
      addresses.insert(addresses.end(), leaf.position.begin(), leaf.position.end());
    }
  return addresses;
}

template <int dim>
void regrow(Forest<dim> &forest, const std::vector<double> &addresses)
{
  const Communicator &comm = forest.communicator();
  // The forest is the wanted one cut off at `depth`. Its leaves are in the order of the wanted leaves that open them,
  // so that each finds its own by counting, and no rank needs more than its stretch.
  for (int depth = 0; depth <= Forest<dim>::max_depth; ++depth)
    {
      std::vector<Vector> openers;
      for (std::size_t k = 0; k + dim + 2 <= addresses.size(); k += dim + 2)
        if (cell_opened_by(leaf_at<dim>(&addresses[k]), depth))
          openers.emplace_back(Vector::Map(&addresses[k], dim + 2));
      const std::vector<Leaf<dim>> &leaves = forest.leaves();
      require(mpi::sum(static_cast<double>(std::ssize(openers) - std::ssize(leaves)), comm) == 0, comm);

      std::vector<Mark> marks;
      bool              fits = true;
      for (const Vector &address : redistribute(openers, leaves.size(), comm))
        {
          const Leaf<dim> wanted = leaf_at<dim>(address.data());
          fits                   = fits && cell_opened_by(wanted, depth) == leaves[marks.size()];
          marks.push_back(wanted.depth > depth ? Mark::refine : Mark::keep);
        }
      require(fits, comm);
      if (!mpi::logical_or(std::ranges::count(marks, Mark::refine) > 0, comm))
        return;
      forest.adapt(marks);
      forest.repartition(std::vector(forest.leaves().size(), 1U));
    }
  require(false, comm);
}

template std::vector<double> addresses_of(const Forest<2> &);
template std::vector<double> addresses_of(const Forest<3> &);
template void                regrow(Forest<2> &, const std::vector<double> &);
template void                regrow(Forest<3> &, const std::vector<double> &);
} // namespace hpgoal
