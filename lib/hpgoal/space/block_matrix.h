/// \file
/// Internal. A distributed matrix stored as dense blocks of cells.
#pragma once

#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// The rows of the owned cells. Rows belong to test functions.
struct BlockMatrix
{
  /// The block of two neighbours. Every face term has the value on the face of the test or of the trial function as
  /// a factor, so the block is the sum of two thin parts. They overlap where both modes are face modes.
  struct Coupling
  {
    int row_cell    = 0; ///< owned
    int column_cell = 0; ///< owned or ghost
    int row_face    = 0;
    int column_face = 0;
    /// The row cell's face modes by all modes of the column cell.
    Matrix face_rows;
    /// All modes of the row cell by the column cell's face modes.
    Matrix face_columns;
    /// Whether the cells are joined by a conductance, and so u is meant to jump between them.
    bool is_contact = false;
  };

  std::shared_ptr<const BlockLayout> layout;
  std::vector<Matrix>                diagonal;
  /// In no particular order. Each has its mirror image, on whichever rank owns its column cell.
  std::vector<Coupling> couplings;
  /// Whether the matrix equals its transpose, up to round-off. The same on all ranks.
  bool symmetric = false;

  /// A dense part, left right^T, with a few columns of functionals. Only whole_times() and LowRankSolver know of it.
  Matrix left, right;

  /// Collective. The product with the blocks and the dense part, or with their transposes.
  Vector whole_times(const Vector &x, bool transposed = false) const;

  /// Collective.
  Vector times(const Vector &x) const;
  Vector transposed_times(const Vector &x) const;
  Vector diagonal_entries() const;

  /// Adds `factor` times the product of x with one coupling, or with its transpose, to y. The vectors need their
  /// ghosts only where the coupling reaches them.
  void add_product(const Coupling &coupling, double factor, const Vector &x, Vector &y) const;
  void add_transposed_product(const Coupling &coupling, double factor, const Vector &x, Vector &y) const;
};
} // namespace hpgoal
