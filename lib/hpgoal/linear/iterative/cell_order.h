/// \file
/// Internal. An order of the owned cells that follows the flow, as read from the matrix.
#pragma once

#include <hpgoal/linear/local_matrix.h>

namespace hpgoal
{
/// Where convection dominates, an upwinded matrix is nearly block triangular in this order.
struct CellOrder
{
  /// Each cell comes after those upwind of it, except on closed streamlines. Without a flow the order is unchanged.
  explicit CellOrder(const LocalMatrix &matrix, bool symmetric);

  std::vector<int> cells;
  /// The inverse of `cells`.
  std::vector<int> place;
};
} // namespace hpgoal
