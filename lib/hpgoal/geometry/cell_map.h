/// \file
/// Internal. The shape of a coarse cell.
#pragma once

#include <hpgoal/base/dense.h>

#include <array>
#include <optional>
#include <vector>

namespace hpgoal
{
template <int dim>
using Point = std::array<double, dim>;

/// The tensor product of one list of coordinates for each direction. The first direction runs fastest.
template <int dim>
using Lattice = std::array<std::vector<double>, dim>;

constexpr std::size_t lattice_size(std::size_t points_each_way, int dim)
{
  return dim == 0 ? 1 : points_each_way * lattice_size(points_each_way, dim - 1);
}

/// Derivatives in the coordinates of the collapsed square are singular at a triangle's apex, so they are taken this far
/// from it.
inline constexpr double distance_from_apex = 1e-13;

/// A polynomial map from the unit square or cube. Cells inherit it under refinement, so the shape of the domain is
/// the same on every level. A triangle is a square whose edge at xi_1 = 1 has collapsed to a point, and a tetrahedron
/// such a cube; see bezier.h.
template <int dim>
struct CellMap
{
  int degree = 1;
  /// The images of the lattice of degree + 1 Gauss-Lobatto points each way; for degree 1, the vertices.
  /// A tetrahedron has its control points instead.
  std::vector<Point<dim>> nodes;
  bool                    is_tetrahedron = false;

  /// Whether this face of the square or cube has no measure. The map of a triangle does not tell.
  bool is_collapsed(int face) const { return is_tetrahedron && (face == 3 || face == 5); }

  /// `x(q, i)` is coordinate i of point q, and `jacobian(q, i + dim * j)` its derivative by reference coordinate j.
  void evaluate(const Lattice<dim> &lattice, Columns &x, Columns &jacobian) const;

  Point<dim> operator()(const Point<dim> &reference) const;

  /// The image of a vertex of the square or cube.
  const Point<dim> &corner(int vertex) const;

  /// The reference point that maps to `x`, if there is one near the unit cell.
  std::optional<Point<dim>> invert(const Point<dim> &x) const;
};
} // namespace hpgoal
