/// \file
/// Internal. The skins of the regions of a 3D model, as triangles for a page to draw.
#pragma once

#include <hpgoal/geometry/point.h>
#include <hpgoal/output/report/surface_face.h>

#include <cstdint>
#include <string>

namespace hpgoal
{
/// Each region has a closed skin with vertices of its own, so the page can tell which region a cut passes through.
struct Surface
{
  /// Triangles of one region and boundary that hang together without a crease. The page draws lines between patches.
  struct Patch
  {
    int    region, boundary;
    double area = 0;
  };

  struct Triangle
  {
    std::array<unsigned, 3> corners;
    unsigned                patch;
    std::array<double, 3>   normal;

    bool is_collapsed() const
    {
      return corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0];
    }
  };

  /// What it takes in a page, before base64.
  std::size_t bytes(bool has_values) const
  {
    return (has_values ? 16 : 12) * vertices.size() + 6 * triangles.size() + 12 * patches.size();
  }

  std::vector<SurfacePoint> vertices;
  std::vector<Triangle>     triangles;
  std::vector<Patch>        patches;
  Bounds<3>                 box;
};

/// A box of a grid, and whatever else must agree for two vertices to become one.
using VertexKey = std::array<std::uint64_t, 2>;

/// Numbers the boxes of a grid that starts at the corner of `box`. The spacing is at least 2^-20 of its diameter.
std::uint64_t grid_box_of(const SurfacePoint &point, const Bounds<3> &box, double spacing);

/// Vertices with equal keys become the one nearest to their mean. What collapses or is no longer used is left out.
Surface merged(const Surface &surface, const std::vector<VertexKey> &keys);

/// Joins the facets, closes the cracks at hanging nodes, and finds the patches.
Surface surface_of(Facets facets);

/// Merges close vertices until it fits, and keeps the edges between patches for as long as it can.
Surface simplified(Surface surface, bool has_values, std::size_t most_bytes);

/// The JSON that report/solid.js reads. There is at least one face. Below a megabyte, 16 bits can count the vertices.
std::string surface_json(const std::vector<SurfaceFace> &faces, bool has_values, std::size_t most_bytes);
} // namespace hpgoal
