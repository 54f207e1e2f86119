/// \file
/// Internal. Meshes in Gmsh's own formats.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>

namespace hpgoal::reading
{
/// Reads the contents of a .msh file. For use within run_isolated(), with a started Gmsh.
RawMesh read_msh(const std::string &bytes, const std::string &file);
} // namespace hpgoal::reading
