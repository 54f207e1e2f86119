/// \file
/// Internal. The points of one cell of a Snapshot.
#pragma once

#include <vector>

namespace hpgoal
{
enum class LatticeShape
{
  triangle,
  quadrilateral,
  hexahedron,
  tetrahedron
};

struct ViewLattice
{
  LatticeShape shape;
  int          order;

  int size() const
  {
    const int n = order + 1;
    if (shape == LatticeShape::tetrahedron)
      return n * (n + 1) * (n + 2) / 6;
    return shape == LatticeShape::triangle ? n * (n + 1) / 2 : shape == LatticeShape::quadrilateral ? n * n : n * n * n;
  }

  int index(int i, int j, int k = 0) const
  {
    const int n = order + 1;
    if (shape == LatticeShape::tetrahedron)
      return size() - ViewLattice{shape, order - k}.size() + ViewLattice{LatticeShape::triangle, order - k}.index(i, j);
    return shape == LatticeShape::triangle ? i + j * n - j * (j - 1) / 2 : i + n * (j + n * k);
  }

  /// The indices in the order of VTK's Lagrange cells: vertices, edges, faces, interior.
  std::vector<int> vtk_order() const;
};
} // namespace hpgoal
