#include <hpgoal/space/elements.h>
#include <hpgoal/space/fe_dg_hierarchical.h>
#include <hpgoal/space/transfer.h>

#include <deal.II/distributed/cell_weights.h>
#include <deal.II/distributed/solution_transfer.h>

namespace hpgoal
{
template <int dim>
AdaptedFunction<dim>::AdaptedFunction(const Space<dim> &space, const Vector &u)
    : coarse(space.mesh->shared_coarse()), triangulation(copy_of(space.mesh->triangulation())),
      elements(elements_of<dim>(space.layout->shape())), handler(*triangulation)
{
  // The cells of the copy have the active indices of the original ones.
  for (const auto &cell : handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(fe_index_of(space.layout->degree(space.mesh->number_of(cell))));
  distribute_dofs();
  for (const ActiveCell<dim> &cell : triangulation->active_cell_iterators())
    if (cell->is_locally_owned())
      block(cell) = space.layout->block(u, space.mesh->number_of(cell));
}

template <int dim>
void AdaptedFunction<dim>::execute_coarsening_and_refinement()
{
  change_cells([this] { triangulation->execute_coarsening_and_refinement(); });
}

template <int dim>
Start<dim> AdaptedFunction<dim>::balanced(const std::function<unsigned(int)> &weight) &&
{
  if (mpi::n_mpi_processes(triangulation->get_communicator()) > 1)
    {
      const dealii::parallel::CellWeights<dim> weights(
          handler,
          [&](const auto & /*cell*/, const dealii::FiniteElement<dim> &element) { return weight(element.degree); });
      change_cells([this] { triangulation->repartition(); });
    }

  for (unsigned index = 0; index < elements.size(); ++index)
    static_cast<const FE_DGHierarchical<dim> &>(elements[index]).release_transfer_matrices();

  const auto       mesh = std::make_shared<const Mesh<dim>>(coarse, triangulation);
  std::vector<int> degrees(mesh->n_owned());
  for (const auto &cell : handler.active_cell_iterators())
    if (cell->is_locally_owned())
      degrees[mesh->number_of(cell)] = cell->get_fe().degree;
  Start<dim> result{{mesh, degrees}, Vector(coefficients.locally_owned_size())};
  for (int cell = 0; cell < mesh->n_owned(); ++cell)
    result.space.layout->block(result.u, cell) = block(mesh->cell(cell));
  return result;
}

template <int dim>
void AdaptedFunction<dim>::change_cells(const std::function<void()> &change)
{
  dealii::parallel::distributed::SolutionTransfer<dim, DistributedVector> transfer(handler);
  // The coefficients are packed during the change, and so may be replaced after it.
  transfer.prepare_for_coarsening_and_refinement(coefficients);
  change();
  distribute_dofs();
  transfer.interpolate(coefficients);
}

template <int dim>
void AdaptedFunction<dim>::distribute_dofs()
{
  handler.distribute_dofs(elements);
  coefficients.reinit(handler.locally_owned_dofs(), triangulation->get_communicator());
}

template <int dim>
Eigen::Map<Vector> AdaptedFunction<dim>::block(const ActiveCell<dim> &cell)
{
  const typename dealii::DoFHandler<dim>::active_cell_iterator with_dofs(*cell, &handler);
  return {&coefficients(with_dofs->dof_index(0, with_dofs->active_fe_index())), with_dofs->get_fe().n_dofs_per_cell()};
}

template class AdaptedFunction<2>;
template class AdaptedFunction<3>;
} // namespace hpgoal
