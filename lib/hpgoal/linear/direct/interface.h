/// \file
/// Internal. Solves for the unknowns that the elimination trees of the ranks leave over.
#pragma once

#include <hpgoal/linear/direct/multifrontal.h>
#include <hpgoal/linear/direct/mumps.h>

#include <optional>

namespace hpgoal
{
/// What the direct solver solves for: the modes of the cells, or on a continuous layout the skeleton.
const Distribution &direct_unknowns(const BlockLayout &layout);

/// A small interface is summed into one dense matrix, which every rank factorizes. A large one goes to MUMPS.
/// Unknowns are named by their positions in the tree. All members but add() are collective.
class Interface
{
public:
  /// Rough counts of processor cycles and of bytes for a symmetric matrix, on each rank.
  struct Cost
  {
    double cycles = 0, factor_entries = 0, bytes = 0;
  };

  /// The tree must outlive it. With `pivoting` MUMPS takes an interface of any size.
  Interface(std::shared_ptr<const BlockLayout> on, const EliminationTree &of, bool pivoting);

  Cost predict() const;

  /// `scales` has the size of each unknown's entries.
  void start(bool is_symmetric, const Vector &scales);
  /// A symmetric matrix takes one of each pair of mirrored entries.
  void add(int row, int column, double value);
  /// Returns the smallest relative pivot, or 0 after a breakdown.
  double factorize();

  /// The rows of the ghosts come in as contributions to the right-hand sides, and go out with the solutions.
  void solve(Matrix &columns, bool transposed);

private:
  int  n_halves() const { return symmetric ? 1 : 2; }
  void solve_dense(double *x, bool transposed) const;

  std::shared_ptr<const BlockLayout> layout;
  const Distribution                &unknowns;
  const EliminationTree             &tree;
  int                                size      = 0;
  bool                               symmetric = false;
  /// By position: the global number of each unknown, or -1 if its owner eliminates it, and the factor that equilibrates
  /// it.
  std::vector<int> numbers;
  Vector           scaling;

  std::optional<Front> dense;
  AlignedArray         halves, factors;
  std::optional<Mumps> mumps;
  Mumps::Entries       entries;
};
} // namespace hpgoal
