/// \file
/// Internal. Samples a level's functions for viewing.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/output/snapshot.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// `adjoints` belong to `space` and `indicators` to its owned cells, with one of each for every goal.
template <int dim>
Snapshot take_snapshot(const BoundProblem &problem, const Space<dim> &space, const Vector &u,
                       const std::vector<Vector> &adjoints, const std::vector<Vector> &indicators);
} // namespace hpgoal
