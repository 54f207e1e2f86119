/// \file
/// Internal. The discrete equations on one space: the forms, their current linearization, and its solver.
#pragma once

#include <hpgoal/base/phases.h>
#include <hpgoal/forms/goal_form.h>
#include <hpgoal/linear/linear_solver.h>

namespace hpgoal
{
/// A function with its residual a_h(u, .).
struct Iterate
{
  Vector u, residual;
};

/// All members are collective. All but at() and dot() need a linearization.
class Equations
{
public:
  /// The time of linear solves is charged to `phase`.
  Equations(Forms on_space, const LinearSettings &settings, Phase phase = Phase::linear_solves);
  Equations(Forms on_space, std::unique_ptr<LinearSolver> linear_solver, Phase phase);

  Iterate at(Vector u) const;
  double  dot(const Vector &a, const Vector &b) const { return forms.layout->dofs().dot(a, b); }

  /// The goals at u. They are evaluated only if they may differ from the last ones.
  const std::vector<GoalValue> &goals(const Vector &u, GoalSlope slope);

  /// Makes a^L(u, ., .) the matrix. It is assembled only if it may differ from the last one.
  void linearize(const Vector &u, const Linearization &linearization);
  /// To be called when the penalty has changed.
  void forget();

  /// Frees the matrix and its factors. The norms stay available.
  void               release_memory();
  const BlockMatrix &matrix() const { return *current; }
  void               solve(std::span<const System> systems, double reduction);
  int                linear_iterations() const { return iterations; }

  /// A norm of a residual in which all modes count alike, whatever the size and the material of their cells.
  double norm(const Vector &residual) const;
  /// The norm that rounding errors alone give the residual at u.
  double round_off(const Vector &u) const;
  /// What they give a_h(u, z).
  double round_off(const Vector &u, const Vector &z) const;
  /// The size of the matrix's diagonal.
  const Vector &stiffness() const { return diagonal; }

  const Forms forms;

private:
  std::unique_ptr<LinearSolver>      solver;
  Phase                              solve_phase;
  std::shared_ptr<const BlockMatrix> current;
  Linearization                      current_linearization;
  Vector                             current_u, diagonal;
  int                                iterations = 0;

  std::vector<GoalValue> last_goals;
  Vector                 goals_u;
  GoalSlope              goals_slope = GoalSlope::none;
  /// Its terms may cancel and leave u = 0, as in a magnet that fills its box. Their round-off stays.
  double energy_of_flux_source = 0;
};
} // namespace hpgoal
