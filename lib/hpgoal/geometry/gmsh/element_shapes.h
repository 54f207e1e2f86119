/// \file
/// Internal. The shapes that the nodes of a file give to its cells.
#pragma once

#include <hpgoal/geometry/assembly/shape.h>
#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
/// Splits as split() does. Each piece is exactly its part of the element, of whatever order. Needs a started Gmsh.
ShapedMesh shape_by_nodes(RawMesh raw, bool always_split);

/// The coarse mesh of a file's elements, with the shapes that their nodes give them.
AnyCoarseMesh from_elements(RawMesh raw, Tetrahedra tetrahedra = Tetrahedra::split);
} // namespace hpgoal::reading
