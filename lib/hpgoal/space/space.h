/// \file
/// Internal. An hp space: a DoFHandler with an hp::FECollection on a mesh.
#pragma once

#include <hpgoal/base/function.h>
#include <hpgoal/mesh/mesh.h>
#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// The highest degree of u_h, and the most degrees that the enriched space adds.
inline constexpr int max_degree = 12, max_enrichment = 2;

/// Copies share their parts, none of which ever changes.
template <int dim>
struct Space
{
  /// Collective. Takes the degrees of the mesh's owned cells.
  Space(std::shared_ptr<const Mesh<dim>> cells, const std::vector<int> &owned_degrees);

  /// Collective. The space with every degree raised by `extra`.
  Space enriched(int extra) const;
  /// Collective. The subspace of the functions that are continuous across these interior faces.
  Space continuous_across(std::vector<Face> faces) const;

  /// The L2 projection of a function of position.
  Vector project(const Function &function) const;

  std::shared_ptr<const Mesh<dim>> mesh;
  /// It numbers the DoFs cell by cell in the order of the mesh, and keeps the mesh alive.
  std::shared_ptr<const dealii::DoFHandler<dim, dim>> dof_handler;
  std::shared_ptr<const BlockLayout>                  layout;
};

/// A space with a function in it, such as the first guess of a level.
template <int dim>
struct Start
{
  Space<dim> space;
  Vector     u;
};
} // namespace hpgoal
