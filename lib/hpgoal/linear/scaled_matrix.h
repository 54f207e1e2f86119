/// \file
/// Internal. A matrix with norms that depend neither on the units nor on the sizes of the cells.
#pragma once

#include <hpgoal/linear/linear_solver.h>

namespace hpgoal
{
/// An equilibrated matrix with a smaller eigenvalue than this is singular to working precision.
inline constexpr double least_eigenvalue = 8 * std::numeric_limits<double>::epsilon();

[[noreturn]] void throw_singular();

/// All members are collective.
class ScaledMatrix
{
public:
  explicit ScaledMatrix(std::shared_ptr<const BlockMatrix> matrix);

  const BlockMatrix &blocks() const { return *stored; }
  const BlockLayout &layout() const { return *stored->layout; }
  /// The size of each unknown's entries. Dividing rows and columns by their square roots equilibrates the matrix.
  const Vector &scales() const { return sizes; }

  Vector times(const Vector &x, bool transposed) const
  {
    return transposed ? stored->transposed_times(x) : stored->times(x);
  }
  /// Takes no product if the guess is zero.
  Vector residual(const System &system) const;
  /// By how much the equilibrated matrix and b would have to change, relatively, for x to be exact.
  double backward_error(const Vector &residual, const Vector &b, const Vector &x) const;

  /// Throws LinearSolveError if an entry is infinite or not a number, or if constants are mapped to zero.
  void rule_out_obvious_defects() const;

private:
  std::shared_ptr<const BlockMatrix> stored;
  Vector                             sizes;
};
} // namespace hpgoal
