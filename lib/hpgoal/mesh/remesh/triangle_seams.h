/// \file
/// Internal. Periodic faces of triangles. The remesher sees them as two boundaries, whose curves are twins.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

namespace hpgoal
{
/// The same cells, with vertices of their own on each side of the periodic faces.
CoarseMesh<2> with_seams_opened(CoarseMesh<2> mesh);

/// Finds the twins among the curves. Vertices that periodic faces join have the same entry in `shared`.
TriangleMesh with_twin_curves(TriangleMesh mesh, const std::vector<unsigned> &shared, const Domain<2> &domain);

/// For each vertex, a number that it shares with those that periodic faces join it to. They count from 0 without gaps.
std::vector<unsigned> joined_numbers(const TriangleMesh &mesh);

/// Splits edges until the joined triangles are a mesh: until no edge has the same vertex at both ends, and no two have
/// the same ends. That fails where one triangle spans a period, or a sector's angle.
TriangleMesh fit_to_be_joined(TriangleMesh mesh);
} // namespace hpgoal
