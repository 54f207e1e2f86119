/// \file
/// Internal. The vertices, edges and faces of a coarse cell, with the nodes inside each, for any kind of cell.
#pragma once

#include <hpgoal/geometry/cell_map.h>

namespace hpgoal
{
struct CellPart
{
  /// 0 for a vertex, 1 for an edge and 2 for a face in 3D.
  int dim = 0;
  /// Vertices of the square or cube.
  std::vector<int> corners;
  /// The indices of the map's nodes that lie inside it.
  std::vector<std::size_t> nodes;
};

/// The nodes of a map of some degree, and how a move of those in one part spreads over the cell. Two cells that share
/// the part, and have the same degree if they are tetrahedra, move their common face alike.
template <int dim>
class CellParts
{
public:
  static const CellParts &of(const CellMap<dim> &map);

  /// The point of the cell that a node stands for. That of a tetrahedron is not its control point.
  Point<dim> place_of(const std::vector<Point<dim>> &nodes, std::size_t node) const;
  /// Moves the places of the part's nodes by so much, and leaves the parts of lower dimension as they are.
  void move(const CellPart &part, const std::vector<Point<dim>> &by, std::vector<Point<dim>> &nodes) const;

  /// By rising dimension.
  std::vector<CellPart> parts;

private:
  CellParts(int of_degree, bool is_a_tetrahedron);

  int  degree;
  bool is_tetrahedron;
  /// For each node, the weights of the cell's vertices there.
  std::vector<std::array<double, 1 << dim>> weights;
  /// For a tetrahedron, the Bernstein polynomials at the places of the nodes.
  Matrix table;
};

/// The same tetrahedron with more control points.
CellMap<3> elevated(const CellMap<3> &map, int degree);
} // namespace hpgoal
