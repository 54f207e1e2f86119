/// \file
/// Internal. The factors of many small dense matrices, in one array.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/linear/front.h>
#include <hpgoal/linear/memory.h>

namespace hpgoal
{
/// Each matrix has the shape of a Front: its leading unknowns are eliminated, and there may be others.
class DenseFactors
{
public:
  /// Gives matrix i. It may solve with the ones before.
  using Source = std::function<const Matrix &(int)>;
  /// Takes the Schur complement of matrix i.
  using Sink = std::function<void(int, Matrix)>;

  /// Symmetric matrices are factorized by Cholesky's method, unless one is not positive definite; then all are asked
  /// for again. Rows are never exchanged: a zero pivot shows as results that are not finite.
  void factorize(std::vector<Front> shapes, bool symmetric, const Source &source, const Sink &sink = {});

  /// In place, for a matrix without a border.
  void solve(int i, double *x, bool transposed) const;
  /// The two halves of a solve, between which the caller solves for the border. `condense` adds to its right-hand
  /// side, and `expand` reads its solution.
  void condense(int i, double *pivots, double *border, bool transposed) const;
  void expand(int i, double *pivots, const double *border, bool transposed) const;

private:
  bool          attempt(const Source &source, const Sink &sink);
  const double *factor(int i, bool upper) const;
  double       *load(int i, const double *pivots, const double *border) const;

  std::vector<Front>       fronts;
  std::vector<std::size_t> starts;
  int                      n_halves = 1;
  AlignedArray             factors, work, scratch;
};
} // namespace hpgoal
