/// \file
/// Internal. Checks that the cells of a mesh fit together.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
/// Throws an InputError if cells overlap, leave a gap, or touch without sharing a whole face. The two sides of a slit
/// within one body may touch. The Jacobians must be positive, but for those of tetrahedra.
///
/// `volumes`, if given, has for each cell the volume that Gmsh has filled with it. Those of one volume fit together.
template <int dim>
void check_conformity(const CoarseMesh<dim> &mesh, const std::string &file, const std::vector<int> &volumes = {});

/// The indices of those points that lie in a cell.
template <int dim>
std::vector<unsigned> points_in_mesh(const CoarseMesh<dim> &mesh, const std::vector<Point<dim>> &points);
} // namespace hpgoal::reading
