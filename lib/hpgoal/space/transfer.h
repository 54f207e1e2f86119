/// \file
/// Internal. Carries a function through refinement, coarsening, changes of degree and repartitioning.
#pragma once

#include <hpgoal/mesh/triangulation.h>
#include <hpgoal/space/space.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace hpgoal
{
/// A function on a copy of a mesh of quadrilaterals or hexahedra. The caller sets refinement flags, coarsening flags
/// and future indices on its cells, and SolutionTransfer takes the function along. All members are collective.
template <int dim>
class AdaptedFunction
{
public:
  AdaptedFunction(const Space<dim> &space, const Vector &u);

  const dealii::DoFHandler<dim> &dof_handler() const { return handler; }

  /// Also refines more, or coarsens less, to keep neighbours within one level. No cell changes its rank.
  void execute_coarsening_and_refinement();

  /// Moves cells between the ranks to even out their weights, and returns the function in its new space.
  Start<dim> balanced(const std::function<unsigned(int degree)> &weight) &&;

private:
  using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

  void change_cells(const std::function<void()> &change);
  void distribute_dofs();
  /// The coefficients of a locally owned cell.
  Eigen::Map<Vector> block(const ActiveCell<dim> &cell);

  std::shared_ptr<const CoarseMesh<dim>>         coarse;
  std::shared_ptr<DistributedTriangulation<dim>> triangulation;
  const dealii::hp::FECollection<dim>           &elements;
  dealii::DoFHandler<dim>                        handler;
  DistributedVector                              coefficients;
};
} // namespace hpgoal
