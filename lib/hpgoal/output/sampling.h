/// \file
/// Internal. Samples a level's functions for viewing.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/output/snapshot.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// `u` and `adjoints` belong to `of_fields`, which is the layout of `space` or of an enriched space. `indicators`
/// belong to the owned cells. There is an adjoint and an indicator for every goal.
template <int dim>
Snapshot take_snapshot(const BoundProblem &problem, const Space<dim> &space, const BlockLayout &of_fields,
                       const Vector &u, const std::vector<Vector> &adjoints, const std::vector<Vector> &indicators);
} // namespace hpgoal
