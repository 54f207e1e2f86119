/// \file
/// Internal. The polynomial shapes of cells while a mesh is being built.
#pragma once

#include <hpgoal/geometry/assembly/split.h>

namespace hpgoal::reading
{
/// A CellMap of either dimension, with three coordinates.
struct CellShape
{
  int                   degree = 1;
  std::vector<Point<3>> nodes;
  /// As CoarseMesh::Cell::shape_errors.
  std::array<double, 6> errors{};
};

/// A mesh that is split and bent, but not yet checked.
struct ShapedMesh
{
  RawMesh raw;
  Pieces  pieces;
  /// One for each piece of the highest dimension.
  std::vector<CellShape> shapes;
};

CellShape straight_shape(const Pieces &pieces, const Piece &piece, int dim);

/// The interpolant of another degree.
CellShape in_degree(const CellShape &shape, int dim, int degree);

/// The points of a shape on a lattice, of which the first `dim` directions count.
std::vector<Point<3>> sample(const CellShape &shape, int dim, const Lattice<3> &lattice);

/// Lowers the degree as far as that moves no point by more than about 1e-14 of the cell's size, or `round_off`.
void lower_degree(CellShape &shape, int dim, double round_off);

struct Quality
{
  /// 1 for a rectangle or a cuboid, however stretched; near 0 if an angle is nearly 0 or 180 degrees or the cell is
  /// pinched; negative if it folds over itself.
  double worst = -1;
  /// Whether the Jacobian is negative on the whole.
  bool is_mirrored = false;

  /// The Jacobian may vanish on the rim of a cell, as it must at a cusp.
  bool is_valid() const { return worst > -1e-6; }
};

Quality quality_of(const CellShape &shape, int dim);

template <int dim>
CellMap<dim> map_of(const CellShape &shape)
{
  CellMap<dim> map{shape.degree, std::vector<Point<dim>>(shape.nodes.size())};
  for (std::size_t k = 0; k < shape.nodes.size(); ++k)
    std::copy_n(shape.nodes[k].begin(), dim, map.nodes[k].begin());
  return map;
}
} // namespace hpgoal::reading
