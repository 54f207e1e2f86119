/// \file
/// Internal. The first mesh of a .geo file.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
/// As coarse as the script's sizes and the quality of the cells allow. Needs a started Gmsh.
AnyCoarseMesh mesh_geo(const MeshSource &source, const WantedCells &wanted = {});
} // namespace hpgoal::reading
