/// \file
/// Internal. What the curves and the surfaces of Gmsh's current model have in common.
#pragma once

#include <hpgoal/geometry/cell_map.h>

namespace hpgoal::reading
{
/// The points of an entity, with `dim` parameters for each.
std::vector<Point<3>> values_of(int dim, int tag, const std::vector<double> &parameters);

/// Whether the entity is known only by its mesh.
bool is_discrete(int dim, int tag);

/// Whether the entity is a straight line or a plane, or is known only by its mesh.
bool has_no_curvature(int dim, int tag);

/// The index of the point nearest to `x`.
std::size_t nearest(const std::vector<Point<3>> &points, const Point<3> &x);
} // namespace hpgoal::reading
