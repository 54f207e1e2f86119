/// \file
/// Public. Solves a problem, and gives the solution and the adjoints as deal.II's vectors on a DoFHandler.
#pragma once

#include <hpgoal/driver/solve.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace hpgoal
{
/// A result with its last level. Like any deal.II object on p4est, it must be destroyed before MPI_InitFinalize is.
template <int dim>
struct ResultWithFields : Result
{
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// An hp space of discontinuous elements, in which active index i has degree i + 1. The triangulation is hpgoal's
  /// own, distributed over all ranks, with the numbers of the regions and boundaries as its ids.
  /// Both pointers are null, and the vectors empty, if this call has solved no level.
  std::shared_ptr<const dealii::DoFHandler<dim>> dof_handler;
  /// Pass it to every deal.II function that takes a mapping. The triangulation by itself does not know its curves.
  std::shared_ptr<const dealii::Mapping<dim>> mapping;

  /// The solution, and the adjoint of each goal, with the values of the ghost cells. A run that reports its best value
  /// gives the enriched ones, and their DoFHandler.
  Vector              u;
  std::vector<Vector> z;
};

/// As solve(). Throws an InputError if the mesh does not have `dim` dimensions.
template <int dim>
ResultWithFields<dim> solve_with_fields(const Problem &problem, const Settings &settings = {},
                                        const Destination &destination = {});
} // namespace hpgoal
