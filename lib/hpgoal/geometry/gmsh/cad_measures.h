/// \file
/// Internal. Checks that a mesh is the shape that was drawn, whatever may have gone wrong in making it.
#pragma once

#include <hpgoal/geometry/assembly/assemble.h>

namespace hpgoal::reading
{
/// Compares the length, area or volume of each region and each of its faces in the curved mesh with that in Gmsh's
/// current model. Returns a clause about the first that differs by more than the mesh's own errors explain, or nothing.
/// `entities` are those of GeoModel::parts().
std::string find_wrong_measure(const ShapedMesh &mesh, const std::vector<std::pair<int, int>> &entities);
std::string find_wrong_measure(const RawMesh &raw, const std::vector<ShapedTetrahedron> &cells,
                               const std::vector<std::pair<int, int>> &entities);
} // namespace hpgoal::reading
