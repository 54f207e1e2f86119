/// \file
/// Internal. The paper's preconditioner: block ILU(0) on the cell blocks.
#pragma once

#include <hpgoal/linear/iterative/cell_order.h>
#include <hpgoal/linear/iterative/dense_factors.h>

#include <map>

namespace hpgoal
{
/// Each rank factorizes the block of its own cells as (D + L) D^-1 (D + U). Nothing here communicates.
/// Refers to the matrix, which must outlive it.
class BlockIlu
{
public:
  explicit BlockIlu(const BlockMatrix &matrix);

  Vector apply(const Vector &residual, bool transposed) const;

private:
  using Link = LocalMatrix::Link;

  bool   precedes(int cell, int other) const;
  Matrix dense(const BlockMatrix::Coupling &coupling) const;
  Matrix eliminate_row(int cell);
  void   subtract(const Link &link, bool transposed, const Vector &x, Vector &y) const;

  const BlockMatrix &a;
  LocalMatrix        graph;
  CellOrder          order;
  DenseFactors       pivots;
  /// L and U differ from the matrix only where three cells are neighbours of each other, as at a hanging node.
  std::map<const BlockMatrix::Coupling *, Matrix> updates;
};
} // namespace hpgoal
