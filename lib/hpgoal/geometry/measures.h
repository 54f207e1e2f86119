/// \file
/// Internal. The sizes and places of cells, faces and groups of them.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
struct Extent
{
  /// The length, area or volume, and the integral of the position.
  double   measure = 0;
  Point<3> moment{};
};

/// Of a cell, or with `face` from 0 on of that face, by a Gauss rule of `n_points` each way.
template <int dim>
Extent extent_of(const CellMap<dim> &map, int face, int n_points);

/// A table of the solids and one of the faces, with their numbers, sizes, centres and names.
std::string list_of_parts(const CoarseMesh<3> &mesh);
} // namespace hpgoal
