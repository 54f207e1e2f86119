/// \file
/// Internal. The weak form a_h of the symmetric interior penalty method, and its linearizations a^L, on one space.
#pragma once

#include <hpgoal/forms/face_state.h>
#include <hpgoal/forms/linearization.h>
#include <hpgoal/space/block_matrix.h>

namespace hpgoal
{
// For -div(mu grad u - F) + b . grad u + c = f, with the data on the left, the weak form is
//
//   a_h(u, v) = sum over cells             of  int (mu grad u - F) . grad v + (b . grad u + c - f) v
//             - sum over faces with a jump of  int {mu grad u - F} . [v] + {A grad v} . [u] - gamma [u] . [v]
//             + sum over inflow faces      of  int |b . n| (u - u_upwind) v
//             + sum over contacts          of  int h [u] . [v]
//             - sum over faces with a given flux of  int g_N v.
//
// A = d(mu grad u) / d(grad u) is the tangent of the flux, {.} a weighted average, and [u] = u_0 n_0 + u_1 n_1 the
// jump. Interior faces have a jump unless the space is continuous. On a Dirichlet face it is (u - g_D) n. Periodic
// faces are interior ones, and on an antiperiodic one u_1 has the opposite sign.
//
// Where nothing fixes the level of u, a_h also has alpha (int u) (int v). That makes the mean 0 if the sources balance.
//
// A *jet* is a function's value and gradient at each quadrature point. Every term is a sum of *factors* times the jet
// of v. So the forms only compute these factors, and leave the sums over points and modes to the kernels.

/// For each owned cell, its share of an integral, and the integral of the integrand's size over the cell.
struct CellSums
{
  explicit CellSums(int n_cells) : shares(Vector::Zero(n_cells)), sizes(shares) {}

  void add_cell(const Points &cell, const Column &integrand, const Column &size);
  /// The cells of a face take equal shares.
  void add_face(const FacePoints &face, const Column &integrand);

  Vector shares, sizes;
};

/// On a face with a jump or a contact, the flux out of the first side: {mu grad u - F} . n - gamma (u_0 - u_1), or
/// h (u_1 - u_0). With `slopes`, also the factors of each side's jet in its derivative.
Column numerical_flux(const Discretization &discretization, const FaceState &face,
                      std::array<Columns, 2> *slopes = nullptr);

/// A view: the discretization and the penalty must outlive it. All members are collective, and an error on one rank is
/// thrown on all.
struct Forms
{
  /// a_h(u, v) for each mode v, with the data on the left.
  Vector residual(const Vector &u) const;
  /// a_h(u, z), split over the cells.
  CellSums tested(const Vector &u, const Vector &z) const;

  /// The integral of each mode over what was drawn. If a point sets the level, its value there times the volume.
  Vector integrals_of_modes() const;

  /// The matrix of a^L(u, w, v), with a row for each test function v and a column for each w. For Newton's method it is
  /// the derivative of a_h(u, v) in the direction w.
  std::shared_ptr<const BlockMatrix> matrix(const Vector &u, const Linearization &linearization) const;
  /// Raises the constants of the L-scheme and of Zarantonello to the slopes at u.
  void raise_slopes(const Vector &u, Linearization &linearization) const;

  const BoundProblem &problem() const { return *discretization.problem; }
  const Communicator &communicator() const { return layout->communicator(); }
  bool                owns(const Points &points) const { return points.cell < layout->n_owned_cells(); }

  const Discretization              &discretization;
  const Penalty                     &penalty;
  std::shared_ptr<const BlockLayout> layout;
  /// Whether the symmetry term has mu in place of the tangent A, as in the paper.
  bool secant = false;
};
} // namespace hpgoal
