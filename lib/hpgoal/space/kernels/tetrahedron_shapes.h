/// \file
/// Internal. P_p on the tetrahedron, at lattices of the cube (r, s, t) that collapses onto it.
#pragma once

#include <hpgoal/space/kernels/shapes.h>
#include <hpgoal/space/kernels/tetrahedron_matrices.h>

#include <optional>
#include <span>

namespace hpgoal
{
/// Sherwin and Karniadakis's modes at scattered points of the cube. The mode of index (i, j, k) is the triangle's mode
/// (i, j), of degree d, times the upward factor (d, k) in t. That of the apex is just t.
///
/// The values come first, and below them, if asked for, the derivatives by x, y and z of the reference tetrahedron.
Matrix tetrahedron_modes(const ElementModes &element, std::span<const std::array<double, 3>> points,
                         bool with_derivatives);

/// Derivatives are by the coordinates of the reference tetrahedron, so a straight cell has one Jacobian for all points.
/// All sums over a cell are factorized.
class TetrahedronShapes final : public Shapes
{
public:
  TetrahedronShapes(const ElementModes &tetrahedron_element, const Axes &lattice);
  TetrahedronShapes(const TetrahedronShapes &)            = delete;
  TetrahedronShapes &operator=(const TetrahedronShapes &) = delete;

  Columns       evaluate(const double *coefficients) const override;
  void          integrate(const Columns &factors, double *sums) const override;
  void          add_matrix(const Columns &factors, Matrix &block) const override;
  Matrix        combine(const Columns &factors) const override;
  const Matrix &trace(int face) const override;

  /// As add_matrix(), for factors that are one row of constants times the weights of the reference cell. It only adds
  /// up matrices that are computed once.
  void add_uniform_matrix(const Columns &factors, Matrix &block) const;

private:
  /// The jets of the modes, with a row for each mode. The columns are the values at all points, then the derivatives.
  const Matrix &table() const;
  /// Turns what multiplies the derivatives by x, y and z, in columns `step` apart, into what multiplies g_r, g_s and
  /// g_t.
  void collapse(Columns &factors, int first, int step) const;

  const ElementModes &element;
  Axes                axes;
  TetrahedronFactors  modes;
  Index               n_r = 0, n_s = 0, n_t = 0;
  /// The first two coordinates of each point.
  Column                r, s;
  std::array<Matrix, 2> transposed_along;

  mutable std::optional<TetrahedronMatrices> matrices;
  mutable Matrix                             jets, trace_values;
  mutable std::array<Matrix, 16>             uniform_matrices;
};
} // namespace hpgoal
