#include <hpgoal/adapt/saved_cells.h>
#include <hpgoal/mesh/triangulation.h>

namespace hpgoal
{
namespace
{
template <int dim>
constexpr int numbers_per_cell = 2 + dim;

template <int dim>
CellAddress<dim> address_at(const double *numbers)
{
  CellAddress<dim> address{static_cast<unsigned>(numbers[0]), static_cast<int>(numbers[1])};
  for (int d = 0; d < dim; ++d)
    address.position[d] = static_cast<unsigned>(numbers[2 + d]);
  return address;
}

/// The cell of at most this depth that contains `cell`, if `cell` is the first of its descendants.
template <int dim>
std::optional<CellAddress<dim>> ancestor_that_starts_with(CellAddress<dim> cell, int depth)
{
  for (; cell.depth > depth; --cell.depth)
    for (unsigned &coordinate : cell.position)
      if (std::exchange(coordinate, coordinate / 2) % 2 != 0)
        return std::nullopt;
  return cell;
}

void require(bool holds, const Communicator &communicator)
{
  if (mpi::logical_or(!holds, communicator))
    throw InputError({}, "The cells in the checkpoint do not fit the mesh. Start afresh, without --resume.");
}
} // namespace

template <int dim>
std::vector<double> addresses_of(const Mesh<dim> &mesh)
{
  std::vector<double> numbers;
  numbers.reserve(numbers_per_cell<dim> * mesh.n_owned());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      const CellAddress<dim> address = mesh.address(cell);
      numbers.insert(numbers.end(), {1. * address.coarse_cell, 1. * address.depth});
      numbers.insert(numbers.end(), address.position.begin(), address.position.end());
    }
  return numbers;
}

// Before each pass the triangulation is the saved one, cut off at `depth`. Its cells have the same order as their first
// saved descendants. So each finds that descendant by counting, and no rank needs the whole list.
template <int dim>
std::shared_ptr<const Mesh<dim>> mesh_with_cells(const std::shared_ptr<const CoarseMesh<dim>> &coarse,
                                                 const std::vector<double> &addresses, const Communicator &communicator)
{
  constexpr int width         = numbers_per_cell<dim>;
  const auto    triangulation = distributed_triangulation(*coarse, communicator);
  for (int depth = 0;; ++depth)
    {
      std::vector<double> firsts;
      for (std::size_t k = 0; k + width <= addresses.size(); k += width)
        if (ancestor_that_starts_with(address_at<dim>(&addresses[k]), depth))
          firsts.insert(firsts.end(), &addresses[k], &addresses[k] + width);
      require(mpi::sum(1. * firsts.size(), communicator) == 1. * width * triangulation->n_global_active_cells(),
              communicator);

      const std::vector<ActiveCell<dim>> cells   = cells_in_order(*triangulation);
      const Index                        n_owned = triangulation->n_locally_owned_active_cells();
      const Vector                       own     = dealt_anew(firsts, width * n_owned, communicator);
      bool                               fits = true, is_complete = true;
      for (Index c = 0; c < n_owned; ++c)
        {
          const CellAddress<dim> saved = address_at<dim>(&own[width * c]);
          fits =
              fits && saved.depth <= max_depth<dim> && ancestor_that_starts_with(saved, depth) == address_of(*cells[c]);
          is_complete = is_complete && saved.depth <= depth;
          if (saved.depth > depth)
            cells[c]->set_refine_flag();
        }
      require(fits, communicator);
      if (!mpi::logical_or(!is_complete, communicator))
        return std::make_shared<const Mesh<dim>>(coarse, triangulation);
      triangulation->execute_coarsening_and_refinement();
      triangulation->repartition();
    }
}

template std::vector<double>            addresses_of(const Mesh<2> &);
template std::vector<double>            addresses_of(const Mesh<3> &);
template std::shared_ptr<const Mesh<2>> mesh_with_cells(const std::shared_ptr<const CoarseMesh<2>> &,
                                                        const std::vector<double> &, const Communicator &);
template std::shared_ptr<const Mesh<3>> mesh_with_cells(const std::shared_ptr<const CoarseMesh<3>> &,
                                                        const std::vector<double> &, const Communicator &);
} // namespace hpgoal
