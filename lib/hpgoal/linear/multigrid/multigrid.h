/// \file
/// Internal. The p-multigrid preconditioner.
#pragma once

#include <hpgoal/linear/multigrid/gauss_seidel.h>
#include <hpgoal/linear/multigrid/vertex_patches.h>
#include <hpgoal/linear/multigrid/vertex_solver.h>
#include <hpgoal/linear/scaled_matrix.h>

namespace hpgoal
{
/// A V-cycle on three levels: the discontinuous space, its continuous functions, and those of degree 1.
/// Cell blocks smooth only jumps, because the penalty locks everything else; so it is the second level that makes the
/// cycle independent of the penalty. On a continuous layout the cycle starts there.
/// Serves the matrices of one layout. Members are collective.
class Multigrid
{
public:
  /// On the busiest rank. Times are rough counts of processor cycles, like those of the direct solver.
  struct Cost
  {
    double set_up = 0;
    /// A cycle and a product with the matrix, and that product alone.
    double iteration    = 0;
    double product      = 0;
    double matrix_bytes = 0;
  };

  /// Without the functions of degree 1, a cycle solves only problems on single cells and on vertex patches.
  enum class Reach
  {
    global,
    local
  };

  explicit Multigrid(Reach wanted = Reach::global) : reach(wanted) {}

  static Cost predict(const BlockMatrix &matrix);

  /// Refers to the matrix, which must outlive its use.
  void set_fine_level(const ScaledMatrix &matrix);
  /// These keep nothing of the matrix, and may serve later ones. Throws LinearSolveError if it is found singular.
  void set_coarse_levels(const ScaledMatrix &matrix);
  bool has_coarse_levels_for(const ScaledMatrix &matrix) const;

  Vector apply(const Vector &residual, bool transposed);

private:
  void   rule_out_floating_parts(const ScaledMatrix &matrix);
  Vector continuous_cycle(const Vector &b, bool transposed);

  Reach                                  reach;
  bool                                   is_broken = true;
  GaussSeidel                            smoother;
  std::vector<int>                       pattern;
  std::shared_ptr<const ContinuousSpace> space;
  std::optional<SkeletonMatrix>          skeleton;
  std::optional<VertexPatches>           patches;
  std::optional<VertexSolver>            bottom;
};
} // namespace hpgoal
