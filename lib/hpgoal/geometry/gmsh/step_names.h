/// \file
/// Internal. The names that a STEP file gives to its bodies and faces. Gmsh reads only those of its components.
#pragma once

#include <hpgoal/geometry/cell_map.h>

#include <string>

namespace hpgoal::reading
{
/// It is known by its place and size, since Gmsh numbers what it imports in its own way.
struct NamedShape
{
  int         dim = 0;
  Point<3>    centre{};
  double      measure = 0;
  std::string name;
};

/// Reads the file with OpenCASCADE, in the unit that Gmsh has set. None if deal.II was built without it.
std::vector<NamedShape> named_shapes_of(const std::string &step_file);
} // namespace hpgoal::reading
