/// \file
/// Internal. The shapes that the nodes of a file give to its cells.
#pragma once

#include <hpgoal/geometry/assembly/shape.h>

namespace hpgoal::reading
{
/// Splits as split() does. Each piece is exactly its part of the element, of whatever order. Needs a started Gmsh.
ShapedMesh shape_by_nodes(RawMesh raw, bool always_split);
} // namespace hpgoal::reading
