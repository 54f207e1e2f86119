/// \file
/// Internal. One rank's share of a triangle mesh, as a Grid.
#pragma once

#include <hpgoal/mesh/grid.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

namespace hpgoal
{
/// Collective. Deals the triangles to the ranks in order, in runs of about equal weight. So owned cell c is triangle
/// `halo.first_owned() + c`, whatever the number of ranks.
std::shared_ptr<const Grid<2>> triangle_grid(const TriangleMesh &mesh, const std::vector<double> &weights,
                                             const Communicator &communicator);
} // namespace hpgoal
