#include <hpgoal/estimate/partition_of_unity.h>
#include <hpgoal/space/continuous/vectors.h>

#include <utility>

namespace hpgoal
{
PartitionOfUnity::PartitionOfUnity(const BlockLayout &enriched, const BlockLayout &small) : space(enriched.continuous())
{
  if (space == nullptr)
    return;
  std::vector<int> last_cell(space->n_local(), -1);
  Vector           lacking = Vector::Zero(space->n_local());
  for (int cell = 0; cell < enriched.n_owned_cells(); ++cell)
    for (int mode = enriched.size(cell) - 1; mode >= 0; --mode)
      for (const ContinuousSpace::Term &term : space->terms(cell, mode))
        if (std::exchange(last_cell[term.unknown], cell) != cell)
          {
            places.push_back({static_cast<int>(enriched.offset(cell)) + mode, term.unknown, term.weight});
            lacking[term.unknown] += mode >= small.size(cell) ? 1 : 0;
          }
  n_lacking = space->skeleton().summed_on_owners(lacking);
}

Vector PartitionOfUnity::placed(const Vector &on_skeleton, Vector in_cells) const
{
  const Vector all = space->skeleton().with_ghosts(on_skeleton);
  clear_skeleton(space->layout(), in_cells);
  for (const ContinuousSpace::Entry &place : places)
    in_cells[place.mode] += all[place.unknown];
  return in_cells;
}

Vector PartitionOfUnity::products(const Vector &residual, const Vector &function) const
{
  if (space == nullptr)
    return residual.cwiseProduct(function);
  const Vector shared = skeleton_values(*space, residual).cwiseProduct(skeleton_coefficients(*space, function));
  return placed(shared.cwiseQuotient(n_lacking.cwiseMax(1)), residual.cwiseProduct(function));
}

Vector PartitionOfUnity::products_limited_by_neighbours(const Vector &residual, const Vector &function) const
{
  if (space == nullptr)
    return Vector::Zero(function.size());
  const Column shared = skeleton_values(*space, residual).cwiseProduct(skeleton_coefficients(*space, function));
  return placed((n_lacking.array() > 0).select(shared / (n_lacking.array() + 1), 0.), Vector::Zero(function.size()));
}

Vector PartitionOfUnity::energies(const Vector &diagonal, const Vector &function) const
{
  if (space == nullptr)
    return diagonal.cwiseProduct(function.cwiseAbs2());
  return placed(skeleton_diagonal(*space, diagonal).cwiseProduct(skeleton_coefficients(*space, function).cwiseAbs2()),
                diagonal.cwiseProduct(function.cwiseAbs2()));
}
} // namespace hpgoal
