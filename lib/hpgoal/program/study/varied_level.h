/// \file
/// Internal. The forms of a solved level, for problems that differ a little from the one that was solved.
#pragma once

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
  VariedLevel(const Problem &stated, const Setup<dim> &of_run, const Level<dim> &solved);

  /// Collective. J_h(u) - a_h(u, z) for each computed goal. Throws an InputError if that does not change smoothly.
  std::vector<double> lagrangians(const Problem &varied);

private:
  std::shared_ptr<const BoundProblem> bind(const Problem &varied, bool has_moved);
  /// The points of the goals, in the cells that they were in.
  std::vector<std::vector<Points>> goal_points_on(const Mesh<dim> &mesh, const BoundProblem &bound) const;
  void                             refuse_moving_jumps(const Discretization &varied) const;

  const Problem     &problem;
  const Setup<dim>  &setup;
  const Level<dim>  &level;
  const Communicator comm;

  const std::vector<std::vector<Points>> goal_points;
  MeshMotion<dim>                        of_level, of_drawn;
};
} // namespace hpgoal
