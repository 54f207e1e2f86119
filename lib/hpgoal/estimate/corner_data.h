/// \file
/// Internal. Whether the boundary data on the two sides of a corner fit together.
#pragma once

#include <hpgoal/estimate/corner_fans.h>

namespace hpgoal
{
/// Whether the values on the two sides of a fan differ at its corner.
template <int dim>
bool has_jump_of_value(const Fan &fan, const CoarseMesh<dim> &mesh, const BoundProblem &problem);

/// Where a value meets a flux at a right angle, or two conditions of one kind meet on a flat boundary, both fix the
/// same component of the gradient. If they disagree, u goes as r log r, and its gradient becomes infinite in one of
/// these directions. There are two if the sense depends on the solution, and none if the data fit or in case of doubt.
template <int dim>
std::vector<Point<dim>> directions_of_logarithm(const Fan &fan, const CoarseMesh<dim> &mesh,
                                                const BoundProblem &problem);
} // namespace hpgoal
