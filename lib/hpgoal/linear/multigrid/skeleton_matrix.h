/// \file
/// Internal. A matrix restricted to the continuous functions, with the cells' interior modes eliminated.
#pragma once

#include <hpgoal/linear/iterative/dense_factors.h>
#include <hpgoal/linear/local_matrix.h>
#include <hpgoal/space/continuous/continuous_space.h>

namespace hpgoal
{
/// The unknowns of an owned cell's modes and of the modes that it is coupled to, in increasing order.
std::vector<int> skeleton_unknowns_of(const ContinuousSpace &space, const LocalMatrix &matrix, int cell);

/// It is kept as a sum of dense blocks, one for each owned cell. As a coarse level it gets more diffusion where
/// convection dominates, since continuous functions get no stability from upwinding. Members that take vectors are
/// collective.
class SkeletonMatrix
{
public:
  struct Block
  {
    std::vector<int> unknowns;
    Matrix           entries;
  };

  /// Collective. Keeps nothing of the matrix. The space must outlive it.
  SkeletonMatrix(const ContinuousSpace &continuous, const BlockMatrix &matrix);

  const ContinuousSpace    &space() const { return functions; }
  const std::vector<Block> &blocks() const { return cells; }
  bool                      is_symmetric() const { return symmetric; }

  Vector times(const Vector &x, bool transposed) const;

  /// From a residual of the discontinuous space to the right-hand side on the skeleton. Leaves in `residual` what
  /// add_solution() needs.
  Vector condense(Vector &residual, bool transposed) const;
  /// Adds to x the continuous function that has `solution` on the skeleton.
  void add_solution(const Vector &solution, const Vector &condensed, bool transposed, Vector &x) const;

private:
  const ContinuousSpace &functions;
  bool                   symmetric;
  std::vector<Block>     cells;
  DenseFactors           interiors;
};
} // namespace hpgoal
