/// \file
/// Internal. deal.II's triangulations of a coarse mesh. Their material and boundary ids are the groups' numbers.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/mesh/deal_ii_types.h>

#include <deal.II/distributed/tria.h>

namespace hpgoal
{
template <int dim>
using DistributedTriangulation = dealii::parallel::distributed::Triangulation<dim>;

/// Collective. Quadrilaterals or hexahedra on p4est. Cells move to other ranks only in
/// repartition(), so that a cell stays with what its rank has planned for it while it is split several times.
template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> distributed_triangulation(const CoarseMesh<dim> &coarse,
                                                                         const Communicator    &communicator);

/// Collective. The same with the mesh's `split_cells` split, and then refined everywhere.
template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> first_triangulation(const CoarseMesh<dim> &coarse, int refinements,
                                                                   const Communicator &communicator);

/// Collective. A copy, to be adapted, of a triangulation of that kind.
template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> copy_of(const ParallelTriangulation<dim> &triangulation);

/// Collective. Every rank holds all cells, and cell c belongs to rank `owners[c]`, which must not decrease with c.
/// This is for simplices, which p4est cannot hold.
template <int dim>
std::shared_ptr<ParallelTriangulation<dim>>
shared_triangulation(const CoarseMesh<dim> &coarse, const std::vector<int> &owners, const Communicator &communicator);

/// The locally owned cells and then the ghost cells, each in the order of their CellId.
template <int dim>
std::vector<ActiveCell<dim>> cells_in_order(const ParallelTriangulation<dim> &triangulation);
} // namespace hpgoal
