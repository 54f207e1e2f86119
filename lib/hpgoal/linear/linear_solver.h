/// \file
/// Internal. Solves with a matrix and with its transpose from one set-up.
#pragma once

#include <hpgoal/base/errors.h>
#include <hpgoal/solve/linear_settings.h>
#include <hpgoal/space/block_matrix.h>

namespace hpgoal
{
/// The matrix is singular, or an iteration does not converge. Thrown on all ranks.
class LinearSolveError : public SolveError
{
public:
  using SolveError::SolveError;
};

/// A x = b, or A^T x = b. `solution` comes in as the first guess, with the size of `right_hand_side`.
struct System
{
  const Vector *right_hand_side = nullptr;
  Vector       *solution        = nullptr;
  bool          transposed      = false;
};

/// All members are collective. One solver serves one layout.
class LinearSolver
{
public:
  static std::unique_ptr<LinearSolver> create(const LinearSettings &settings, const BlockLayout &layout);

  virtual ~LinearSolver() = default;

  /// Setting the same matrix again costs nothing. The automatic solver keeps an earlier factorization or
  /// preconditioner for as long as iterating with it is cheaper than a new one.
  virtual void set_matrix(std::shared_ptr<const BlockMatrix> matrix) = 0;
  /// Lets go of the matrix, so that it need not be in memory together with the next one.
  virtual void release_matrix() = 0;
  /// Also lets go of what has been kept of earlier matrices.
  virtual void release_all() { release_matrix(); }

  /// Reduces the error of each guess by about the factor `reduction` or better, or to round-off.
  /// Returns the iterations spent on the slowest system; applying a fresh factorization counts as one.
  virtual int solve(std::span<const System> systems, double reduction) = 0;
};
} // namespace hpgoal
