/// \file
/// Internal. The weak form a_h of the symmetric interior penalty method, and its linearizations a^L, on one space.
#pragma once

#include <hpgoal/forms/face_state.h>
#include <hpgoal/forms/linearization.h>
#include <hpgoal/space/block_matrix.h>

namespace hpgoal
{
/// For each owned cell, its share of an integral, and the integral of the integrand's size over the cell.
struct CellSums
{
  explicit CellSums(int n_cells) : shares(Vector::Zero(n_cells)), sizes(shares) {}

  void add_cell(const Points &cell, const Column &integrand, const Column &size);
  /// The cells of a face take equal shares.
  void add_face(const FacePoints &face, const Column &integrand);

  Vector shares, sizes;
};

/// A view: the discretization and the penalty must outlive it. All members are collective, and an error on one rank is
/// thrown on all.
struct Forms
{
  /// a_h(u, v) for each mode v, with the data on the left.
  Vector residual(const Vector &u) const;
  /// a_h(u, z), cell by cell.
  CellSums tested(const Vector &u, const Vector &z) const;

  /// a^L(u, ., .)
  std::shared_ptr<const BlockMatrix> matrix(const Vector &u, const Linearization &linearization) const;
  /// Raises the constants of the L-scheme and of Zarantonello to the slopes at u.
  void raise_slopes(const Vector &u, Linearization &linearization) const;

  const BoundProblem &problem() const { return *discretization.problem; }
  const Communicator &communicator() const { return layout->communicator(); }
  bool                owns(const Points &points) const { return points.cell < layout->n_owned_cells(); }

  const Discretization              &discretization;
  const Penalty                     &penalty;
  std::shared_ptr<const BlockLayout> layout;
  /// Whether the symmetry term has mu in place of the tangent.
  bool secant = false;
};
} // namespace hpgoal
