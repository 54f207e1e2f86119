/// \file
/// Internal. P_p on the triangle, in the coordinates (r, s) of the square that collapses onto it at s = 1.
#pragma once

#include <hpgoal/space/kernels/shapes.h>

namespace hpgoal
{
/// Sherwin and Karniadakis's modes at scattered points: the values, and below them, if asked for, the derivatives by
/// r and then by s. The mode of index (i, j) is B_i(r) times that upward factor in s, but just s for the apex (0, 1).
Matrix triangle_modes(const ElementModes &element, const Column &r, const Column &s, bool with_derivatives);

/// Functions are evaluated and integrated by sum factorization. Matrices come from dense products, which are as fast at
/// the usual degrees.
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
  /// The jets of the modes, with a row for each mode. The columns are the values at all points, then the derivatives.
  const Matrix &table() const;
  /// Writes, point after point, each mode's jet times the factors that start at these three places.
  void combine(const std::array<const double *, 3> &factors, double *out) const;

  const ElementModes &element;
  Index               n_points = 0;
  /// The values and the derivatives of the factors along r, points by factors. The last factor is the constant 1.
  std::array<Matrix, 2> along, transposed_along;
  /// For each mode: the number of its factor along r, and a column with the values and then the slopes of that in s.
  std::vector<int> factor_along;
  Matrix           up;
  mutable Matrix   jets;
  mutable Matrix   trace_values;
};
} // namespace hpgoal
