/// \file
/// Internal. The forms of a solved level, for problems that differ a little from the one that was solved.
#pragma once

#include <hpgoal/forms/extremum.h>
#include <hpgoal/geometry/motion/mesh_motion.h>
#include <hpgoal/loop/level.h>
#include <hpgoal/program/setup.h>

namespace hpgoal
{
/// The level must have its forms, whose data this overwrites. The arguments must outlive it.
template <int dim>
class VariedLevel
{
public:
  /// Collective.
  VariedLevel(const Problem &stated, const Setup<dim> &of_run, const Level<dim> &solved);

  /// Collective. J_h(u) - a_h(u, z) for each computed goal. Throws an InputError if that does not change smoothly.
  std::vector<double> lagrangians(const Problem &varied, Integration::Family rules);

  bool moves_with(const Problem &varied) const { return !are_same_mesh(varied.mesh, problem.mesh); }

private:
  std::shared_ptr<const BoundProblem> bind(const Problem &varied, bool has_moved);
  /// The points of the goals, in the cells that they were in.
  std::vector<std::vector<Points>> goal_points_on(const Mesh<dim> &mesh, const BoundProblem &bound) const;
  void                             find_peaks();
  Forms                            forms_on(const Discretization &on) const;
  double                           goal_value(const Forms &forms, std::size_t goal) const;

  const Problem     &problem;
  const Setup<dim>  &setup;
  const Level<dim>  &level;
  const Communicator comm;

  const std::vector<std::vector<Points>> goal_points;
  MeshMotion<dim>                        of_level, of_drawn;
  /// By goal, the maxima and minima that keep their place in their cell. One rank has each.
  std::map<std::size_t, std::optional<GoalPeak>> peaks;
};
} // namespace hpgoal
