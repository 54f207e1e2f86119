/// \file
/// Internal. The first triangles of a run, and the corners and curves that all later ones keep.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

namespace hpgoal
{
/// Whether the problem's data has a jump or a kink at `x`, on the way from `x - step` to `x + step`.
using BreakTest = std::function<bool(const Point<2> &x, const Point<2> &step)>;

/// Refines `coarse` uniformly and cuts each quadrilateral in two.
///
/// The curves are the boundary, the interfaces between regions, the labelled faces and the edges across which data
/// breaks. Straight ones run on through a vertex unless they bend, branch or change their label there, or data breaks.
/// Throws InputError if cells are too bent to be cut.
TriangleMesh triangulate(const CoarseMesh<2> &coarse, int refinement, const BreakTest &data_breaks);
} // namespace hpgoal
