/// \file
/// Internal. P_p on the triangle, in the coordinates (r, s) of the square that collapses onto it at s = 1.
#pragma once

#include <hpgoal/space/kernels/shapes.h>

namespace hpgoal
{
/// Sherwin and Karniadakis's modes at scattered points: the values, and below them, if asked for, the derivatives by
/// r and then by s. With B_k the one-dimensional modes, the mode of index (i, j) is
///
///     B_i(r) B_j(s)                                           for i < 2, but just s for the apex (0, 1),
///     B_i(r) (1 - s)^i                                        for i >= 2 and j = 0,
///     B_i(r) (1 - s)^i s P_(j-2)^(2i-1, 1)(2s - 1), scaled    for i, j >= 2.
Matrix triangle_modes(const ElementModes &element, const Column &r, const Column &s, bool with_derivatives);

/// The tables are dense. P_p has half the modes of Q_p, and matrix products make up for the rest.
class TriangleShapes final : public Shapes
{
public:
  TriangleShapes(const ElementModes &triangle_element, const Axes &axes);

  Columns       evaluate(const double *coefficients) const override;
  void          integrate(const Columns &factors, double *sums) const override;
  void          add_matrix(const Columns &factors, Matrix &block) const override;
  Matrix        combine(const Columns &factors) const override;
  const Matrix &trace(int face) const override;

private:
  /// Writes each mode's jet times the factors that start at these three places.
  void combine(const std::array<const double *, 3> &factors, double *out, Index stride) const;

  const ElementModes &element;
  Index               n_points = 0;
  /// As triangle_modes gives it, so that a column is the jet of a mode.
  Matrix         table;
  mutable Matrix trace_values;
};
} // namespace hpgoal
