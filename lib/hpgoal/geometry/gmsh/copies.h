/// \file
/// Internal. Has Gmsh mesh the two sides of a period alike.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
/// The curves or surfaces that are meshed alike, and the motions between them, both ways.
struct Copies
{
  std::set<int>            entities;
  std::vector<RigidMotion> motions;
};

/// For the current model, of `dim` dimensions and this size. What has no like on the other side is left as it is.
Copies copy_meshes(const std::vector<WantedCells::Copy> &wanted, int dim, double size);
} // namespace hpgoal::reading
