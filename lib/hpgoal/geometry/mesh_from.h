/// \file
/// Public. Starts a problem from a deal.II triangulation.
#pragma once

#include <hpgoal/problem/problem.h>

#include <deal.II/grid/tria.h>

namespace hpgoal
{
/// Copies the cells, the ids and the shape that the manifolds give, so the triangulation need not outlive the call.
/// Material ids become the names of regions, and boundary ids those of boundaries: "0", "1" and so on.
///
/// Under MPI every rank calls it, with a parallel::distributed or parallel::shared triangulation or with its own copy
/// of a serial one. Throws an InputError for what hpgoal cannot take; doc/library.md lists that.
template <int dim>
MeshSource mesh_from(const dealii::Triangulation<dim> &triangulation);
} // namespace hpgoal
