/// \file
/// Internal. Builds the ring of cells that stands for all space beyond an open boundary. See Exterior.
#pragma once

#include <hpgoal/mesh/domain/open_boundary.h>

namespace hpgoal
{
/// Adds the cells to the mesh, and their materials to the problem. `least_partners` has for each vertex the least one
/// that periodic faces will join it to, and grows with the vertices. The edges are not yet oriented.
template <int dim>
void add_exterior(const OpenBoundary<dim> &boundary, CoarseMesh<dim> &mesh, BoundProblem &problem,
                  std::vector<unsigned> &least_partners);
} // namespace hpgoal
