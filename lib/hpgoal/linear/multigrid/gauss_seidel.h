/// \file
/// Internal. Block Gauss-Seidel on the cells, within and between ranks.
#pragma once

#include <hpgoal/linear/iterative/cell_order.h>
#include <hpgoal/linear/iterative/dense_factors.h>

#include <optional>

namespace hpgoal
{
/// For a symmetric matrix the second sweep mirrors the first. For any other, both follow the flow.
/// A sweep has up to three stages with a message after each, and two cells that face each other across ranks are
/// nearly always in different ones. Relaxing them at the same time would double the iterations.
class GaussSeidel
{
public:
  /// Does not communicate. Refers to the matrix, which must outlive its use.
  void set_matrix(const BlockMatrix &matrix);

  /// Collective. Starts from zero and returns x. `b` is replaced by the residual.
  Vector first_sweep(Vector &b, bool transposed) const;
  /// Collective.
  void second_sweep(Vector b, Vector &x, bool transposed) const;

private:
  int  stage_of(int cell) const;
  void sweep(bool forward, bool from_zero, bool transposed, Vector &b, Vector &x) const;
  void relax(int cell, bool from_before, bool transposed, Vector &b, Vector &x) const;
  void subtract_other_ranks(const Vector &x, bool transposed, Vector &b) const;

  const BlockMatrix                         *a = nullptr;
  std::optional<LocalMatrix>                 graph;
  std::optional<CellOrder>                   order;
  std::vector<const BlockMatrix::Coupling *> to_ghosts;
  /// The place in the order at which each stage begins, and the end.
  std::vector<int> stage_starts;
  DenseFactors     blocks;
};
} // namespace hpgoal
