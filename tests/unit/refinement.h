/// \file
/// Meshes with hanging nodes where a test wants them.
#pragma once

#include <hpgoal/space/space.h>

#include <functional>

namespace hpgoal::test
{
template <int dim>
using CellChoice = std::function<bool(const CellAddress<dim> &)>;

/// Refines the chosen cells, once for each choice in turn, and then balances the ranks.
template <int dim>
std::shared_ptr<const Mesh<dim>> refined(const CoarseMesh<dim> &coarse, const std::vector<CellChoice<dim>> &choices,
                                         const Communicator &communicator = Communicator());

template <int dim>
std::shared_ptr<const Mesh<dim>> refined_uniformly(const CoarseMesh<dim> &coarse, int refinements,
                                                   const Communicator &communicator = Communicator())
{
  const CellChoice<dim> all = [](const CellAddress<dim> &) { return true; };
  return refined(coarse, std::vector(refinements, all), communicator);
}

/// The coarse cells as they are, with cell c on rank `owners[c]`.
template <int dim>
std::shared_ptr<const Mesh<dim>> dealt(const CoarseMesh<dim> &coarse, const std::vector<int> &owners);

template <int dim>
Space<dim> space_on(const std::shared_ptr<const Mesh<dim>>                                   &mesh,
                    const std::type_identity_t<std::function<int(const CellAddress<dim> &)>> &degree)
{
  std::vector<int> degrees(mesh->n_owned());
  for (int cell = 0; cell < mesh->n_owned(); ++cell)
    degrees[cell] = degree(mesh->address(cell));
  return {mesh, degrees};
}

/// Which of its parent's children a cell is.
template <int dim>
unsigned child_number(const CellAddress<dim> &cell)
{
  unsigned number = 0;
  for (int d = 0; d < dim; ++d)
    number |= (cell.position[d] & 1U) << d;
  return number;
}
} // namespace hpgoal::test
