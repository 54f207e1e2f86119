/// \file
/// Internal. Local changes to the elements of a mesh that leave its domain, regions and tagged faces as they are.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>

namespace hpgoal::reading
{
/// Joins neighbouring triangles of a 2D mesh where they make a good quadrilateral: split, that is 4 cells, not 6.
void pair_triangles(RawMesh &mesh);

/// Cuts each straight quadrilateral of a 2D mesh that is not convex into two triangles.
void cut_concave_quadrilaterals(RawMesh &mesh);

/// Replaces a straight triangle or tetrahedron by those between its faces and its centre.
void cut_at_centre(RawMesh &mesh, unsigned element);
} // namespace hpgoal::reading
