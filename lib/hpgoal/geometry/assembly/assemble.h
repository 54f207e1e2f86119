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
} // namespace hpgoal::reading
