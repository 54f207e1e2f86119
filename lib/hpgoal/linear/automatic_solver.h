/// \file
/// Internal. The direct solver, multigrid, or whichever of them is cheaper.
#pragma once

#include <hpgoal/linear/direct/factorization.h>
#include <hpgoal/linear/iterative/krylov.h>
#include <hpgoal/linear/multigrid/multigrid.h>

namespace hpgoal
{
/// Every choice rests on counts of operations and on the installed memory, so that a run repeats exactly.
/// The set-up waits for the first solve, because what is cheapest depends on the accuracy that is asked for.
class AutomaticSolver : public LinearSolver
{
public:
  using Method = LinearSettings::Method;

  /// `direct` and `multigrid` take the choice away.
  explicit AutomaticSolver(Method wanted) : method(wanted), may_choose(wanted == Method::automatic) {}

  void set_matrix(std::shared_ptr<const BlockMatrix> blocks) override;
  void release_matrix() override { matrix.reset(); }
  void release_all() override;
  int  solve(std::span<const System> systems, double reduction) override;

private:
  void choose();
  bool factors_fit() const;
  /// The largest relative change of a row's size since the last set-up.
  double drift() const;
  void   note_set_up();

  int      solve_directly(std::span<const System> systems, double reduction);
  Progress solve_with_old_factors(std::span<const System> systems, double reduction);
  Progress solve_by_multigrid(std::span<const System> systems, double reduction);
  Progress iterate_all(std::span<const System> systems, const Preconditioner &inverse, const Stopping &stopping) const;

  Method                      method;
  bool                        may_choose;
  std::optional<ScaledMatrix> matrix;

  std::optional<Factorization> factors;
  Factorization::Cost          direct_cost;
  std::optional<Multigrid>     multigrid;
  Multigrid::Cost              multigrid_cost;

  /// Whether the factors, or the coarse levels, are those of `matrix`.
  bool   is_current          = false;
  bool   is_smoother_current = false;
  Vector scales_at_set_up;
  /// The cycles that iterating with old factors has taken for `matrix`.
  double spent = 0;
};
} // namespace hpgoal
