/// \file
/// Internal. The bottom of the multigrid cycle: the continuous functions of degree 1.
#pragma once

#include <hpgoal/linear/direct/mumps.h>
#include <hpgoal/linear/multigrid/skeleton_matrix.h>

#include <optional>

namespace hpgoal
{
/// Takes the vertices' rows and columns of the skeleton matrix to MUMPS if they are few, and otherwise to the
/// algebraic multigrid of Trilinos ML. Members are collective.
class VertexSolver
{
public:
  /// Throws LinearSolveError if it finds the matrix singular. The matrix must outlive it.
  explicit VertexSolver(const SkeletonMatrix &matrix);
  ~VertexSolver();

  /// Adds the correction for a residual on the skeleton to x.
  void correct(const Vector &residual, bool transposed, Vector &x);

private:
  struct Hierarchy;

  /// Row, column and value, by the global numbers of the vertices.
  void                       for_each_entry(const std::function<void(int, int, double)> &use) const;
  std::unique_ptr<Hierarchy> coarsen(bool transposed) const;

  const SkeletonMatrix &skeleton;
  /// The owned vertices, as unknowns of the skeleton.
  std::vector<int> vertices;
  /// For each local unknown of the skeleton, the number of its vertex or -1.
  Eigen::VectorXi numbers;
  /// Rows and columns are multiplied by these for MUMPS.
  Vector               scaling;
  std::optional<Mumps> direct;
  /// Of the matrix and its transpose, each built when it is first needed.
  std::array<std::unique_ptr<Hierarchy>, 2> hierarchies;
};
} // namespace hpgoal
