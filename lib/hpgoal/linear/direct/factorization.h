/// \file
/// Internal. The direct solver: each rank eliminates its own unknowns, and then all solve for those that they share.
#pragma once

#include <hpgoal/linear/direct/interface.h>
#include <hpgoal/linear/linear_solver.h>
#include <hpgoal/linear/scaled_matrix.h>

#include <optional>

namespace hpgoal
{
/// Serves the matrices of one layout, and analyses them again only if their pattern changes.
/// All members are collective, and their results are the same on all ranks.
class Factorization
{
public:
  /// From the fastest to the most robust. Each is tried when the one before breaks down.
  enum class Strategy
  {
    cholesky,
    lu,
    /// The whole matrix goes to MUMPS.
    pivoting
  };

  /// On the busiest rank. Times are rough counts of processor cycles.
  struct Cost
  {
    double factorize = 0;
    double apply     = 0;
    double bytes     = 0;
  };

  /// Without factorizing, and without disturbing the factors of an earlier matrix of the same pattern.
  Cost predict(const BlockMatrix &matrix);

  /// Throws LinearSolveError if the matrix is singular to working precision.
  void     factorize(const ScaledMatrix &matrix, Strategy first = Strategy::cholesky);
  bool     is_ready() const { return ready; }
  Strategy strategy() const { return used; }

  /// Solves to round-off, or well enough for this `reduction` of the error. `matrix` is the one that was factorized.
  void solve(const ScaledMatrix &matrix, std::span<const System> systems, double reduction = 0);
  /// One substitution, unchecked.
  void apply(Matrix &columns, bool transposed);

private:
  void analyse(const LocalMatrix &matrix, bool eliminate);
  /// The smallest relative pivot, or 0 after a breakdown.
  double attempt(Strategy strategy, const ScaledMatrix &matrix);
  void   substitute(Matrix &columns, bool transposed);
  bool   is_singular(const ScaledMatrix &matrix);
  bool   refine(const ScaledMatrix &matrix, const System &system, double reduction);

  std::shared_ptr<const BlockLayout> layout;
  std::vector<int>                   pattern;
  bool                               eliminates = true;
  /// On a continuous layout, the matrix without the interior modes.
  std::optional<SkeletonMatrix> condensed;
  std::optional<Multifrontal>   local;
  std::optional<Interface>      interface;
  Strategy                      used  = Strategy::cholesky;
  bool                          ready = false;
};
} // namespace hpgoal
