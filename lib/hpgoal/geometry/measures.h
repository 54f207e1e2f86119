/// \file
/// Internal. The sizes and places of cells, faces and groups of them.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <numbers>

namespace hpgoal
{
struct Extent
{
  /// The length, area or volume, and the integral of the position.
  double   measure = 0;
  Point<3> moment{};

  /// With the factor 2 pi r, if the model is axisymmetric.
  double size_in_space(bool is_axisymmetric) const
  {
    return is_axisymmetric ? 2 * std::numbers::pi * moment[0] : measure;
  }
};

/// Of a cell, or with `face` from 0 on of that face, by a Gauss rule of `n_points` each way.
template <int dim>
Extent extent_of(const CellMap<dim> &map, int face, int n_points);

/// The same to round-off.
template <int dim>
Extent extent_of(const CellMap<dim> &map, int face = -1);

/// A point of a face, with the unit normal out of its cell and the area that the point stands for.
template <int dim>
struct SurfacePoint
{
  Point<dim> x{}, normal{};
  double     weight = 0;
};

/// Those of a Gauss rule with `n_points` each way.
template <int dim>
std::vector<SurfacePoint<dim>> surface_points(const CellMap<dim> &map, int face, int n_points);
} // namespace hpgoal
