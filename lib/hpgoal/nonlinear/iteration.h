/// \file
/// Internal. The nonlinear iteration of one level, stopped by the error estimate.
#pragma once

#include <hpgoal/forms/goal_form.h>
#include <hpgoal/nonlinear/step.h>
#include <hpgoal/solve/iteration_settings.h>

#include <functional>

namespace hpgoal
{
/// An iterate with its adjoints, and the linearization that they belong to.
struct Solution
{
  Vector u;
  /// The point of linearization. The adjoints solve a^L(u_bar, ., z) = J^L(u_bar, .), with one for each goal.
  Vector              u_bar;
  Linearization       linearization;
  GoalSlope           goal_slope = GoalSlope::exact;
  std::vector<Vector> z;
};

/// Collective. Solves for the adjoints of J^L(u, .) with the current matrix, from what `z` holds.
void solve_adjoints(Equations &equations, const Vector &u, GoalSlope slope, std::vector<Vector> &z, double reduction);

/// One step, with both sides of the stopping test for the goal that is furthest from passing it.
struct StepRecord
{
  double                damping = 1, residual = 0, algebraic = 0;
  std::optional<double> threshold;
  bool                  refreshed         = false;
  int                   linear_iterations = 0;
};

/// All members are collective.
class Iteration
{
public:
  /// Gives eta_S for each goal.
  using Refresh = std::function<std::vector<double>(const Solution &)>;

  struct Options
  {
    FormSettings      forms;
    IterationSettings iteration;
    LinearSettings    linear;
  };

  /// `penalty` is that of the forms, and is raised as needed. `last_eta` has eta_S as last known, or nothing.
  Iteration(const Forms &forms, Penalty &penalty, Options chosen, std::vector<double> last_eta);

  /// Iterates until |a_h(u, z)| <= C_A |eta_S| for every goal. The costly eta_S is refreshed only when the test passes
  /// with its old value. Throws NoConvergence.
  Solution run(Vector start, const Refresh &refresh);

  /// u with the adjoints of the derivative at u.
  Solution differentiated(const Vector &u);

  const std::vector<StepRecord> &records() const { return steps; }
  int                            linear_iterations() const;

private:
  Step   advance(Iterate &iterate, Solution &solution);
  bool   passes(const Iterate &iterate, const std::vector<Vector> &z, const Step &step);
  bool   is_confirmed(const Iterate &iterate, Solution &solution, const Step &step, const Refresh &refresh);
  bool   is_linearized() const { return options.iteration.adjoint == IterationSettings::Adjoint::linearized; }
  double reduction() const;
  /// The factor by which a step must reduce the residual before the first eta_S of a run is computed.
  double first_contraction() const;

  Penalty      &penalty;
  Options       options;
  Linearization linearization;
  Equations     equations;
  /// For the derivative, where the iteration has another matrix.
  std::optional<Equations> newton;
  /// The adjoints at the last iterate whose test had to be confirmed.
  std::vector<Vector>     confirming;
  std::vector<double>     eta;
  std::vector<StepRecord> steps;
};
} // namespace hpgoal
