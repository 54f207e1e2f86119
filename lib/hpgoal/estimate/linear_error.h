/// \file
/// Internal. The error of the linearized problem, and the parts of the estimate that follow from it.
#pragma once

#include <hpgoal/nonlinear/iteration.h>

namespace hpgoal
{
/// The paper's primal and adjoint problems, linearized at the iterate `u_bar`, and how far u_h and z_h are from
/// solving them. All vectors belong to the enriched space.
struct LinearError
{
  struct Adjoint
  {
    Vector z;
    /// J_h(u_bar)
    double value = 0;
    /// J^L(u_bar, .), and J^L(u_bar, .) - a^L(u_bar, ., z)
    Vector slope, residual;
    /// The solution of the linearized adjoint problem, less z_h.
    Vector error;
    double eta_s = 0, eta_a = 0;
  };

  /// Maps v_h, in the level's own space, to an approximation of v - v_h in the enriched space.
  using Reconstruction = std::function<Vector(const Vector &)>;

  /// Collective. Without a reconstruction, solves the enriched problems.
  LinearError(Equations &enriched, const BlockLayout &small, const Solution &solution,
              const Reconstruction &reconstruct = {});

  std::vector<double> eta_s() const;

  Vector        u, u_bar;
  Linearization linearization;
  GoalSlope     goal_slope;
  /// The residual r of the linearized problem at u_h.
  Vector residual;
  /// Whether the solves were skipped because that is only round-off. This is tested only on large levels.
  bool is_round_off = false;
  /// The solution of the linearized problem less u_h, and a^L(u_bar, error, .).
  Vector               error, applied_error;
  std::vector<Adjoint> adjoints;
};
} // namespace hpgoal
