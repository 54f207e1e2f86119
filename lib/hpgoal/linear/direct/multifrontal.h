/// \file
/// Internal. Eliminates the unknowns that a rank shares with no other, which on one rank are all.
#pragma once

#include <hpgoal/linear/direct/elimination_tree.h>
#include <hpgoal/linear/front.h>
#include <hpgoal/linear/memory.h>
#include <hpgoal/linear/multigrid/skeleton_matrix.h>

namespace hpgoal
{
/// Nothing here communicates. Unknowns are named by their positions in the tree.
class Multifrontal
{
public:
  /// Takes an entry of the Schur complement: row, column, value.
  using Remainder = std::function<void(int, int, double)>;

  explicit Multifrontal(EliminationTree symbolic);

  const EliminationTree &tree() const { return shape; }
  /// For a symmetric matrix. Any other takes twice as much.
  double cost() const { return cycles; }
  double n_factor_entries() const { return static_cast<double>(factor_starts.back()); }
  double n_stack_entries() const { return static_cast<double>(stack_sizes[0] + stack_sizes[1]); }

  /// Cholesky's method, of whose remainder only the lower triangle is given, or else LU without row exchanges.
  /// Returns the smallest pivot relative to its entry of `scales`, and gives up once that is below `least_pivot`.
  /// On a continuous layout, `condensed` has the entries.
  double factorize(const LocalMatrix &matrix, const SkeletonMatrix *condensed, bool cholesky, const Vector &scales,
                   double least_pivot, const Remainder &remainder);

  /// Between these two, the caller solves for the interface.
  void forward(Matrix &columns, bool transposed) const;
  void backward(Matrix &columns, bool transposed) const;

private:
  Front front(std::size_t node) const
  {
    return {shape.nodes[node].n_pivots, static_cast<int>(shape.nodes[node].border.size())};
  }
  const double *factor(std::size_t node, bool upper) const;
  void          hand_over(std::size_t root, const double *halves, const Remainder &remainder) const;

  EliminationTree shape;
  /// Fronts of even and odd depth take turns on two stacks, so that none is ever moved. Sizes are those of one half.
  std::vector<std::size_t>   front_starts, factor_starts{0};
  std::array<std::size_t, 2> stack_sizes{};
  int                        most_rows = 0;
  double                     cycles    = 0;
  int                        n_halves  = 0;
  AlignedArray               factors;
};
} // namespace hpgoal
