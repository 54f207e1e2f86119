/// \file
/// Internal. Quadrature points in a cell, and the basis there in physical coordinates.
#pragma once

#include <hpgoal/problem/cuts/cut_values.h>
#include <hpgoal/space/kernels/shapes.h>

namespace hpgoal
{
/// A lattice in a cell or on one of its faces. From here on the dimension is just a number of columns.
struct Points
{
  int      cell  = 0;
  unsigned label = 0;
  /// The cell's face that holds the points, or -1.
  int  face = -1;
  Axes axes;
  /// Whether the lattice recurs, so that its tables are worth keeping.
  bool recurring = true;
  /// If not empty, the lattice's number of each point. Both sides of a face list their points in the same order.
  std::vector<int> order;

  /// On a face these lie a rounding error inside the cell, so that a coefficient that jumps there has the cell's value.
  Columns x;
  /// Column j + dim * i is the derivative of reference coordinate j by x_i. A straight tetrahedron has one row for all.
  Columns inverse_jacobian;
  /// Quadrature weights times the volume or surface element.
  Column weights;
  /// On a face, the unit normal out of the cell.
  Columns normal;
  /// The determinant of the Jacobian, at its smallest; on a face, the surface element at its largest.
  double extreme_measure = 0;
  /// On a face, the largest derivative of the reference coordinate across it: about 1 over the cell's height.
  double steepness = 0;
  /// Whether the rule has about twice the usual points each way.
  bool is_doubled = false;

  /// If not empty, the functions here are no polynomials w but have the jet (phi w, phi grad w + psi w). This holds phi
  /// and then psi. See physical_view.h.
  Columns factor;
  /// If not empty, by how much the cells are steeper at each point of a face than the mesh has them.
  Column steepening;

  Index size() const { return x.rows(); }
  int   dim() const { return static_cast<int>(x.cols()); }
  bool  has_one_jacobian() const { return inverse_jacobian.rows() < size(); }
  /// It refers to these points.
  QuadratureLattice lattice() const
  {
    return {axes[face / 2 == 0 && face >= 0 ? 1 : 0].rule, face >= 0 ? dim() - 1 : dim(), &weights, is_doubled};
  }
};

/// An element at Points. As Shapes, but jets hold physical gradients, and sums are integrals.
class Basis
{
public:
  Basis(const Points &at, const ElementModes &element);

  Columns evaluate(const double *coefficients) const;
  void    integrate(const Columns &factors, double *integrals) const;
  void    add_matrix(const Columns &factors, Matrix &block) const;
  /// Includes the weights.
  Matrix combine(const Columns &factors) const;
  Matrix trace() const;
  /// The coefficients of the L2 projection of these values.
  Vector project(const Column &values) const;

private:
  /// Weights the factors of physical jets and turns them into those of reference jets.
  Columns to_reference(const Columns &factors) const;
  /// Makes the factors of a function's jet, which lie `step` columns apart from `first` on, those of its polynomial's.
  void    move_onto_polynomial(Columns &factors, Index first, Index step) const;
  Columns in_lattice_order(Columns columns) const;

  const Points           &points;
  Index                   n_modes;
  std::unique_ptr<Shapes> own_shapes;
  const Shapes           &shapes;
};
} // namespace hpgoal
