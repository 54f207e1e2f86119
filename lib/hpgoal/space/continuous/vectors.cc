#include <hpgoal/space/continuous/continuous_space.h>
#include <hpgoal/space/continuous/vectors.h>

namespace hpgoal
{
namespace
{
using Entry = ContinuousSpace::Entry;

/// The sums over the copies, and over the hanging modes if asked, with the weights or with their squares.
Vector gathered(const ContinuousSpace &space, const Vector &broken, bool with_hanging, bool squared)
{
  Vector sums = Vector::Zero(space.n_local());
  for (const Entry &entry : with_hanging ? space.entries() : space.copies())
    sums[entry.unknown] += (squared ? entry.weight * entry.weight : entry.weight) * broken[entry.mode];
  return space.skeleton().summed_on_owners(sums);
}

Vector shares_of(const ContinuousSpace &space, const Vector &sums)
{
  return space.skeleton().with_ghosts(sums.cwiseQuotient(space.n_copies()));
}
} // namespace

void clear_skeleton(const BlockLayout &layout, Vector &broken)
{
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    for (int mode = 0; mode < layout.size(cell); ++mode)
      if (layout.element(cell).faces_of(mode) != 0)
        broken[layout.offset(cell) + mode] = 0;
}

Vector skeleton_coefficients(const ContinuousSpace &space, const Vector &function)
{
  return gathered(space, function, false, false).cwiseQuotient(space.n_copies());
}

Vector skeleton_values(const ContinuousSpace &space, const Vector &functional)
{
  return gathered(space, functional, true, false);
}

Vector skeleton_diagonal(const ContinuousSpace &space, const Vector &assembled_diagonal)
{
  return gathered(space, assembled_diagonal, false, true);
}

Vector made_continuous(const BlockLayout &layout, Vector function)
{
  if (const ContinuousSpace *space = layout.continuous())
    {
      const Vector coefficients = space->skeleton().with_ghosts(skeleton_coefficients(*space, function));
      clear_skeleton(layout, function);
      for (const Entry &entry : space->entries())
        function[entry.mode] += entry.weight * coefficients[entry.unknown];
    }
  return function;
}

Vector assembled(const BlockLayout &layout, Vector functional)
{
  if (const ContinuousSpace *space = layout.continuous())
    {
      const Vector shares = shares_of(*space, skeleton_values(*space, functional));
      clear_skeleton(layout, functional);
      for (const Entry &copy : space->copies())
        functional[copy.mode] = copy.weight * shares[copy.unknown];
    }
  return functional;
}

Vector assembled_diagonal(const BlockLayout &layout, Vector diagonal)
{
  if (const ContinuousSpace *space = layout.continuous())
    {
      const Vector shares = shares_of(*space, gathered(*space, diagonal, true, true));
      for (const Entry &copy : space->copies())
        diagonal[copy.mode] = shares[copy.unknown];
    }
  return diagonal;
}
} // namespace hpgoal
