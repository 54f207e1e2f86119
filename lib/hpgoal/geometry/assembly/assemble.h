/// \file
/// Internal. The last step of reading a mesh: labels, checks and numbering.
#pragma once

#include <hpgoal/geometry/assembly/shape.h>
#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
/// Nothing if the edges cannot be oriented consistently. Those of a split mesh always can: each runs towards the
/// centre of its element.
std::optional<AnyCoarseMesh> assemble(const ShapedMesh &mesh);

struct ShapedTetrahedron
{
  /// In increasing order.
  std::array<unsigned, 4> nodes{};
  unsigned                element = 0;
  CellMap<3>              map;
  /// How far the face opposite each node may lie from what was drawn.
  std::array<double, 4> errors{};
  /// Whether the Jacobian should be negative.
  bool is_mirrored = false;

  /// The Jacobian may vanish on the rim of a cell, as it must at a cusp.
  bool is_valid() const;
};

enum class Source
{
  file,
  /// Gmsh has just made the cells, and they are known to be valid.
  model
};

/// The triangles among the elements of `raw` label the faces.
CoarseMesh<3> assemble_tetrahedra(const RawMesh &raw, std::vector<ShapedTetrahedron> cells, Source origin);
} // namespace hpgoal::reading
