/// \file
/// Internal. Turning elements of any shape into segments, quadrilaterals and hexahedra.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>

namespace hpgoal::reading
{
/// A whole element, or the part of it at one corner.
struct Piece
{
  unsigned element = 0;
  /// In lexicographic order.
  std::array<unsigned, 8> vertices{};
  /// For each vertex, the corners of the element whose centre it is.
  std::array<CornerSet, 8> origins{};
};

struct Pieces
{
  /// The nodes of the raw mesh, followed by the centres of its edges, faces and cells as if they were straight.
  std::vector<Point<3>> vertices;
  /// By dimension.
  std::array<std::vector<Piece>, 4> of_dim;
  bool                              is_split = false;
};

/// Splits every element at its centres if `always` is set or any cell is no quadrilateral or hexahedron.
Pieces split(const RawMesh &mesh, bool always);

/// Face 2d + s of a square or cube has the lexicographic corners whose bit d is s.
constexpr CornerSet face_corners(int dim, int face)
{
  constexpr CornerSet of_cube[] = {0x55, 0xAA, 0x33, 0xCC, 0x0F, 0xF0};
  return of_cube[face] & (dim == 2 ? 0x0F : 0xFF);
}
} // namespace hpgoal::reading
