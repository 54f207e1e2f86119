/// \file
/// Internal. A problem on the quadrature points of one level, with all data that does not depend on u evaluated once.
#pragma once

#include <hpgoal/forms/search_places.h>
#include <hpgoal/forms/stress_layer.h>
#include <hpgoal/geometry/binding.h>
#include <hpgoal/space/integration.h>

namespace hpgoal
{
/// The coefficients at the quadrature points. An array is empty where the problem does not have that coefficient.
struct Discretization
{
  struct CellData
  {
    Column  source;
    Columns velocity, flux_source;
  };

  struct FaceData
  {
    /// For each side, b . n and F . n with its own outward normal.
    std::array<Column, 2> velocity, flux_source;
    /// The Dirichlet value.
    Column value;
  };

  /// Collective. It serves `space` and all spaces of lower degree on the same mesh.
  template <int dim>
  static Discretization create(std::shared_ptr<const BoundProblem> problem, const Space<dim> &space,
                               Integration::Family family);

  /// Collective. Evaluates the data of a problem that differs only in its numbers. The points of goals stay.
  void change_problem(std::shared_ptr<const BoundProblem> changed, const Communicator &communicator);

  const Material                &material(const Points &points) const { return problem->materials[points.label]; }
  const BoundProblem::Condition &condition(const FacePoints &face) const { return problem->conditions[face.label]; }
  Function                       conductance(const FacePoints &face) const
  {
    return face.n_sides == 2 ? condition(face).conductance : Function();
  }

  /// The flux and the conductance that hold on a face, as far as they are set.
  std::array<Function, 2> laws_on(const FacePoints &face) const
  {
    return {condition(face).flux_on(face.n_sides), conductance(face)};
  }

  std::shared_ptr<const BoundProblem> problem;
  Integration                         integration;
  std::vector<CellData>               cells;
  std::vector<FaceData>               faces;
  /// For each goal at a point, that point in the owned cells that touch it.
  std::vector<std::vector<Points>> goal_points;

  /// Set for each force or torque.
  std::vector<std::optional<StressLayer>> stress_layers;
  /// The point that sets the level of u, in the owned cells that touch it.
  std::vector<Points> level_points;

  /// For each maximum or minimum, the owned cells and their faces in which it may lie.
  std::vector<std::vector<SearchPlace>> search_places;
  /// physical_points() on this level's mesh.
  std::function<Points(int cell, const Axes &axes, int face)> points_anywhere;
};

/// Collective. Throws an InputError if the point of a goal is not in the mesh.
template <int dim>
std::vector<std::vector<Points>> locate_goals(const BoundProblem &problem, const Mesh<dim> &mesh);

/// For each goal. Throws an InputError if a force has no room for its layer.
template <int dim>
std::vector<std::optional<StressLayer>> stress_layers_of(const BoundProblem                     &problem,
                                                         const std::shared_ptr<const Mesh<dim>> &mesh)
{
  std::vector<std::optional<StressLayer>> layers(problem.targets.size());
  if constexpr (dim == 2)
    for (std::size_t g = 0; g < layers.size(); ++g)
      if (problem.targets[g].body)
        layers[g].emplace(mesh, problem, problem.targets[g]);
  return layers;
}
} // namespace hpgoal
