/// \file
/// Internal. The fewest curved tetrahedra that fill a model without folding.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/geometry/gmsh/geo_model.h>

namespace hpgoal::reading
{
/// Gmsh starts with a quarter of a circle for each edge, and is asked for smaller cells only where untangling fails.
/// Nothing if the model has other elements than tetrahedra, or no mesh of them is free of folds.
std::optional<CoarseMesh<3>> coarsest_tetrahedra(const GeoModel &model, double accuracy);
} // namespace hpgoal::reading
