/// \file
/// Internal. The damped additive Schwarz method on the skeleton, with a patch around each vertex.
#pragma once

#include <hpgoal/linear/multigrid/skeleton_matrix.h>

namespace hpgoal
{
/// A patch has the unknowns of its vertex and of the edges and faces that meet there. Solving for them together is
/// what makes the smoother independent of the degree. It does not depend on the partition. Members are collective.
class VertexPatches
{
public:
  explicit VertexPatches(const SkeletonMatrix &matrix);

  Vector apply(const Vector &residual, bool transposed) const;

private:
  /// The skeleton, with the ghosts that the patches of the owned vertices reach.
  std::unique_ptr<const Distribution> range;
  std::vector<std::vector<int>>       patches;
  DenseFactors                        factors;
  double                              damping;
};
} // namespace hpgoal
