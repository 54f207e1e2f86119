#include <hpgoal/linear/memory.h>
#include <hpgoal/loop/level.h>
#include <hpgoal/loop/memory_need.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The libraries, and what each cell takes whatever its degree.
constexpr double bytes_at_start = 190e6, bytes_per_cell = 8500;

/// How many numbers a run keeps for each entry of the cells' blocks, for each entry that couples discontinuous cells,
/// and for each quadrature point. In 3D the smoother's patches are much larger than the blocks.
struct Copies
{
  double of_blocks, of_couplings, of_points;
};
constexpr Copies copies_in_2d{1.2, 3.7, 28}, copies_in_3d{3.5, 2, 12};

/// The peak of this rank while it solves the level with multigrid, which takes over where factors would not fit.
/// That is right to about a quarter.
template <int dim>
double bytes_of_level(const Space<dim> &space, const Settings &settings)
{
  const BlockLayout &layout  = *space.layout;
  const int          added   = added_degrees(space, settings, settings.estimator.reconstruction);
  const Copies       copies  = dim == 2 ? copies_in_2d : copies_in_3d;
  double             numbers = 0;
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    {
      const ElementModes &enriched = ElementModes::get(layout.shape(), layout.degree(cell) + added);
      const double        n = enriched.n_modes(), own = layout.size(cell);
      numbers += copies.of_blocks * (n * n + own * own) + copies.of_points * std::pow(enriched.degree() + 2, dim);
      if (layout.continuous() == nullptr)
        numbers += copies.of_couplings * 2 * dim * n * static_cast<double>(enriched.face_modes(0).size());
    }
  return bytes_at_start + bytes_per_cell * layout.n_owned_cells() + sizeof(double) * numbers;
}
} // namespace

template <int dim>
double bytes_for(const Space<dim> &space, const Settings &settings)
{
  return mpi::sum(bytes_of_level(space, settings), space.layout->communicator());
}

template <int dim>
void require_memory_for(const Space<dim> &space, const Settings &settings)
{
  const Communicator &comm = space.layout->communicator();
  const double        need = bytes_of_level(space, settings);
  // So small a level fits wherever the program has started, and asking for the limit takes messages.
  if (mpi::max(need, comm) < 2 * bytes_at_start)
    return;
  const double all_need = mpi::sum(need, comm), all_have = mpi::sum(memory_per_rank(comm), comm);
  if (all_need > all_have)
    throw OutOfMemory(
        fmt::format("A level with {} unknowns would need about {:.1f} GB of memory, and there are {:.1f} GB.",
                    space.layout->n_unknowns(), all_need / 1e9, all_have / 1e9));
}

template double bytes_for(const Space<2> &, const Settings &);
template double bytes_for(const Space<3> &, const Settings &);
template void   require_memory_for(const Space<2> &, const Settings &);
template void   require_memory_for(const Space<3> &, const Settings &);
} // namespace hpgoal
