/// \file
/// Internal. The largest elements that the round curves and surfaces of a model allow.
#pragma once

#include <hpgoal/geometry/gmsh/geo_model.h>
#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
/// No edge turns much further than one of `per_circle` around a circle, and the sizes grow gradually from small holes.
Sizes sizes_for_turns(const GeoModel &model, CadParts &parts, int per_circle);
} // namespace hpgoal::reading
