/// \file
/// Internal. The geometry at quadrature points of a tetrahedron.
#pragma once

#include <hpgoal/geometry/cell_map.h>
#include <hpgoal/space/points.h>

namespace hpgoal
{
/// Fills in `points`, whose axes and face are set. Unlike FEValues, this keeps a single Jacobian for a straight cell,
/// which saves two thirds of its memory and lets its matrix come from tables.
void map_to_tetrahedron(const CellMap<3> &map, Points &points);
} // namespace hpgoal
