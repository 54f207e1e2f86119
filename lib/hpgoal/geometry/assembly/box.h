/// \file
/// Internal. The mesh of a rectangle or a cuboid.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
/// Near-square cells, an even number and at least 4 each way. Where one of `laws` jumps across a plane of constant x, y
/// or z, a layer of faces moves there or is added. The sides are the boundaries 1 to 6: left, right, bottom, top, back
/// and front.
AnyCoarseMesh make_box(const MeshSource &source, const std::vector<Function> &laws = {});

/// Cuts each cell of a box into the six tetrahedra around its diagonal.
CoarseMesh<3> as_tetrahedra(CoarseMesh<3> box);
} // namespace hpgoal::reading
