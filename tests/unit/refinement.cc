#include "refinement.h"

#include <hpgoal/mesh/triangulation.h>

namespace hpgoal::test
{
template <int dim>
std::shared_ptr<const Mesh<dim>> refined(const CoarseMesh<dim> &coarse, const std::vector<CellChoice<dim>> &choices,
                                         const Communicator &communicator)
{
  const auto triangulation = distributed_triangulation(coarse, communicator);
  for (const CellChoice<dim> &is_chosen : choices)
    {
      for (const auto &cell : triangulation->active_cell_iterators())
        if (cell->is_locally_owned() && is_chosen(address_of(*cell)))
          cell->set_refine_flag();
      triangulation->execute_coarsening_and_refinement();
      triangulation->repartition();
    }
  return std::make_shared<const Mesh<dim>>(std::make_shared<const CoarseMesh<dim>>(coarse), triangulation);
}

template <int dim>
std::shared_ptr<const Mesh<dim>> dealt(const CoarseMesh<dim> &coarse, const std::vector<int> &owners)
{
  return std::make_shared<const Mesh<dim>>(std::make_shared<const CoarseMesh<dim>>(coarse),
                                           shared_triangulation(coarse, owners, Communicator()));
}

template std::shared_ptr<const Mesh<2>> refined(const CoarseMesh<2> &, const std::vector<CellChoice<2>> &,
                                                const Communicator &);
template std::shared_ptr<const Mesh<3>> refined(const CoarseMesh<3> &, const std::vector<CellChoice<3>> &,
                                                const Communicator &);
template std::shared_ptr<const Mesh<2>> dealt(const CoarseMesh<2> &, const std::vector<int> &);
template std::shared_ptr<const Mesh<3>> dealt(const CoarseMesh<3> &, const std::vector<int> &);
} // namespace hpgoal::test
