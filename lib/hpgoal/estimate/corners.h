/// \file
/// Internal. Where the geometry and the materials allow a singularity, whatever the coefficients show so far.
#pragma once

#include <hpgoal/estimate/corner_fans.h>
#include <hpgoal/mesh/mesh.h>

#include <map>

namespace hpgoal
{
/// By the vertices at the ends of an edge, the lower first. The exponent is that of CellErrors.
using CornerExponents = std::map<CornerEnds, double>;

struct CornerStrength
{
  /// As in CellErrors, with allowances for what is not known.
  double exponent = INFINITY;
  /// The power of the distance by which u goes there, as far as the angles and the materials say.
  double lambda = INFINITY;
};

template <int dim>
CornerStrength strength_of(const Fan &fan, const CoarseMesh<dim> &coarse, const BoundProblem &problem);

/// The edges of a 3D mesh at which the solution may be singular.
template <int dim>
CornerExponents singular_corners(const CoarseMesh<dim> &coarse, const BoundProblem &problem);

/// For each owned cell, the exponent as in CellErrors of the strongest singularity that a corner in it may have, or
/// infinity. In 3D the corners are edges. A singularity with a small factor hides behind the fast decay of the smooth
/// part until the degree is high, so the coefficients alone cannot rule it out.
template <int dim>
Vector corner_exponents(const Mesh<dim> &mesh, const BoundProblem &problem);
} // namespace hpgoal
