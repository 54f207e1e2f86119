/// \file
/// Internal. The remesher's triangles as the Mesh of a level.
#pragma once

#include <hpgoal/mesh/mesh.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

namespace hpgoal
{
/// Collective. As distribute_simplices(). `domain` gives the meaning of the labels.
std::shared_ptr<const Mesh<2>> distribute_triangles(const TriangleMesh &triangles, const std::vector<double> &weights,
                                                    const CoarseMesh<2> &domain, const Communicator &communicator);
} // namespace hpgoal
