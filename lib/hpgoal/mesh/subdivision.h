/// \file
/// Internal. Splits coarse quadrilaterals or hexahedra so that they stay conforming and keep their shape.
#pragma once

#include <hpgoal/geometry/adjacency.h>

#include <map>

namespace hpgoal
{
/// The numbers of its vertices, the lower first.
using CoarseEdge = std::pair<unsigned, unsigned>;

/// The edge that leaves a vertex of the square or cube in one direction.
template <int dim>
CoarseEdge edge_from(const typename CoarseMesh<dim>::Cell &cell, int corner, int direction)
{
  return std::minmax(cell.vertices[corner], cell.vertices[corner ^ (1 << direction)]);
}

struct Subdivision
{
  std::set<CoarseEdge> halved;
  /// Each of these is halved if the other one is.
  std::vector<std::pair<CoarseEdge, CoarseEdge>> twins;
  /// In 2D, the cells that are cut into triangles around their centre first, and each of those into three. On an outer
  /// face, the triangles may have more corners than the cell: these are listed by the reference coordinate along it.
  std::map<unsigned, std::array<std::vector<double>, 4>> fans;
};

/// Also halves as many other edges as keep the mesh conforming. The edges of the parts of a fan are not oriented.
template <int dim>
CoarseMesh<dim> subdivided(const CoarseMesh<dim> &coarse, Subdivision plan);
} // namespace hpgoal
