/// \file
/// Internal. Where the geometry and the materials allow a singularity, whatever the coefficients show so far.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/mesh/mesh.h>

namespace hpgoal
{
/// For each owned cell, the exponent as in CellErrors of the strongest singularity that a corner in it may have, or
/// infinity. In 3D the corners are edges. A singularity with a small factor hides behind the fast decay of the smooth
/// part until the degree is high, so the coefficients alone cannot rule it out.
template <int dim>
Vector corner_exponents(const Mesh<dim> &mesh, const BoundProblem &problem);
} // namespace hpgoal
