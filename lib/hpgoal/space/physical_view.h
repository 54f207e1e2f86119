/// \file
/// Internal. Turns points of the mesh into the points of space that they stand for.
///
/// The forms then need not know of the axis or of the exterior. They see positions, gradients, normals and weights of
/// the real body, which goes around the axis and may reach to infinity. In two cases the functions of the space are
/// polynomials w times a known factor:
///
/// - Where u vanishes at infinity, it is (2 - rho) w in the exterior.
/// - A vector potential is r w, which keeps B finite on the axis. Its "gradient" is the turned B, grad u + (u / r, 0).
#pragma once

#include <hpgoal/mesh/mesh.h>
#include <hpgoal/space/points.h>

namespace hpgoal
{
/// The jet of the function that has these values, and is of degree 1 in each coarse cell.
template <int dim>
Columns linear_interpolant(const Mesh<dim> &mesh, const std::vector<double> &at_coarse_vertices, const Points &points);

template <int dim>
void view_physically(const Mesh<dim> &mesh, Points &points);

/// Points in a cell at a lattice that is of no rule, with no weights. If one axis is fixed at 0 or 1, `face` may say so
/// to get the normal. Unlike MappedRules, this keeps nothing for the next call.
template <int dim>
Points physical_points(const Mesh<dim> &mesh, int cell, const Axes &axes, int face = -1);
} // namespace hpgoal
