/// \file
/// Internal. Position and solution at a batch of points: the arguments of every law.
#pragma once

#include <hpgoal/problem/cuts/cut_values.h>

#include <vector>

namespace hpgoal
{
struct State
{
  /// `u_jet` has the columns u, ux, uy and, in 3D, uz. The coordinates and normals must outlive the state.
  State(const Columns &coordinates, Columns u_jet, const Columns *unit_normal = nullptr,
        const QuadratureLattice &on = {});

  Index size() const { return jet.rows(); }
  int   dim() const { return static_cast<int>(jet.cols()) - 1; }
  Batch batch() const;

  const Columns    *x;
  const Columns    *normal;
  QuadratureLattice lattice;
  Columns           jet;
  /// |grad u|, its reciprocal, and the direction of grad u. All three are zero where the gradient vanishes.
  Column  s;
  Column  inverse_s;
  Columns direction;
};

/// Throws a SolveError that names the function and the first point where one of these values is not finite.
void require_finite(const Function &function, const Column &values, const Batch &batch);

Batch batch_at(const Columns &x, const Columns *normal = nullptr);

/// The coordinates of one point, in each of so many rows.
Columns repeated_point(std::span<const double> x, Index n_rows = 1);

/// The finite values of a function of position and normal. With a lattice they are those of evaluate_for_integrals().
Column values_at(const Function &function, const Columns &x, const Columns *normal = nullptr,
                 const QuadratureLattice &lattice = {});
/// A column for each component.
Columns values_at(const std::vector<Function> &components, const Columns &x, const QuadratureLattice &lattice = {});

/// For each row, the scalar product of the columns of `a` from `first_a` on with all of `b`.
Column row_products(const Columns &a, Index first_a, const Columns &b);
} // namespace hpgoal
