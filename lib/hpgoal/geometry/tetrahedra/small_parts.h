/// \file
/// Internal. Finds the patches and bodies that are tiny beside the cells around them.
#pragma once

#include <hpgoal/geometry/gmsh/geo_model.h>

#include <functional>

namespace hpgoal::reading
{
/// A small heater or electrode acts as a point source, whose field changes on every scale up to that of the model.
/// Refinement would take many levels to find that, with ever thinner cells. These spots grade the first mesh instead.
/// They are around volumes, and around the connected pieces of the groups of surfaces that `counts` accepts.
std::vector<FineSpot> spots_at_small_parts(const RawMesh &mesh, const std::function<bool(int surface)> &counts,
                                           double growth);
} // namespace hpgoal::reading
