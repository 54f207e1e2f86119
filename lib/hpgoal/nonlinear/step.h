/// \file
/// Internal. One damped step of a nonlinear iteration, and the test of whether the iteration has stalled.
#pragma once

#include <hpgoal/nonlinear/equations.h>

namespace hpgoal
{
/// The iteration diverges or stalls. Thrown on all ranks.
class NoConvergence : public SolveError
{
public:
  using SolveError::SolveError;
};

struct Step
{
  /// The one that was used.
  Linearization linearization;
  double        damping = 1;
  /// |a_h(u, d)| before the step: the square of the direction's size.
  double energy = 0;
  /// Of the residual, before and after.
  double norm_before = 0, norm = 0;
  bool   at_round_off = false;

  /// Whether the step was the one asked for and about its full length, so that its size says how far u had to go.
  bool is_regular(const Linearization &asked) const { return linearization == asked && damping >= 0.5; }
};

/// Collective. Solves the `adjoints` with the same matrix on the way. Where the matrix is singular or its direction
/// leads nowhere, tries safer ones before it throws NoConvergence.
Step take_step(Equations &equations, Iterate &iterate, const Linearization &linearization, double reduction,
               std::span<const System> adjoints = {});

/// Throws NoConvergence when the steps run out or stop making progress.
class StallDetector
{
public:
  explicit StallDetector(int maximum_steps) : limit(maximum_steps) {}
  void check(const Step &step);
  /// To be called when the equations have changed, so that earlier steps are no measure.
  void forget_progress() { best_energy = best_norm = INFINITY; }

private:
  int    limit;
  int    steps = 0, idle = 0;
  double best_energy = INFINITY, best_norm = INFINITY;
};
} // namespace hpgoal
