/// \file
/// Internal. Refuses the maximum of a gradient at a corner where that is infinite.
#pragma once

#include <hpgoal/geometry/binding.h>

namespace hpgoal
{
/// Throws an InputError with the place. A weak singularity would show only on a very fine mesh, long after a peak
/// elsewhere has met its tolerance. So this goes by the angles, the materials and the boundary conditions, and
/// needs no solution.
template <int dim>
void refuse_infinite_extrema(const CoarseMesh<dim> &mesh, const BoundProblem &problem);
} // namespace hpgoal
