/// \file
/// Internal. Q_p at a lattice, by sum factorization.
#pragma once

#include <hpgoal/space/kernels/shapes.h>

namespace hpgoal
{
/// Each operation contracts one direction at a time with a small table. A cell matrix then costs p^(2 dim + 1)
/// operations instead of p^(3 dim).
class TensorShapes final : public Shapes
{
public:
  TensorShapes(const ElementModes &tensor_element, const Axes &axes);

  Columns       evaluate(const double *coefficients) const override;
  void          integrate(const Columns &factors, double *sums) const override;
  void          add_matrix(const Columns &factors, Matrix &block) const override;
  Matrix        combine(const Columns &factors) const override;
  const Matrix &trace(int face) const override;

private:
  struct Direction
  {
    /// Values and derivatives, points by modes.
    std::array<Matrix, 2> table;
    /// The same, modes by points.
    std::array<Matrix, 2> transposed;
    /// Pairs of modes by points; bits 0 and 1 of the index select the derivative of the first and of the second.
    mutable std::array<Matrix, 4> products;
    /// As `table`, with a row for each point of the whole lattice.
    mutable std::array<Columns, 2> spread;

    Index         n_points() const { return table[0].rows(); }
    const Matrix &product(int derivatives) const;
  };

  const ElementModes      &element;
  int                      dim;
  Index                    n_1d;
  Index                    n_points = 1;
  std::array<Direction, 3> directions;
  /// The order in which directions go from modes to points, and back. The one across a face has a single point, so it
  /// shrinks the tensor first and blows it up last.
  std::vector<int> to_points, to_modes;
  /// For each mode, its place in the tensor that evaluate() starts from, in the one that integrate() ends with, and as
  /// a test function in that of a matrix.
  std::vector<Index> first_places, last_places, pair_places;

  mutable Matrix trace_values;
};
} // namespace hpgoal
