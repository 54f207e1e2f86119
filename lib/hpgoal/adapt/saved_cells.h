/// \file
/// Internal. Lists the cells of a mesh with hanging nodes, and builds the same mesh again on any number of ranks.
#pragma once

#include <hpgoal/mesh/mesh.h>

namespace hpgoal
{
/// The coarse cell, the depth and the position of each owned cell in turn.
template <int dim>
std::vector<double> addresses_of(const Mesh<dim> &mesh);

/// Collective. The mesh with these cells, of which each rank gives a contiguous range. Throws an InputError if they do
/// not come from refining the coarse mesh.
template <int dim>
std::shared_ptr<const Mesh<dim>> mesh_with_cells(const std::shared_ptr<const CoarseMesh<dim>> &coarse,
                                                 const std::vector<double>                    &addresses,
                                                 const Communicator                           &communicator);
} // namespace hpgoal
