/// \file
/// Internal. A face of a 3D cell as a polynomial, and the flat triangles that show it.
#pragma once

#include <hpgoal/output/lattice.h>

#include <array>
#include <cstddef>
#include <vector>

namespace hpgoal
{
/// x, y, z, and the value that is shown there.
using SurfacePoint = std::array<double, 4>;

inline std::array<double, 3> place_of(const SurfacePoint &point)
{
  return {point[0], point[1], point[2]};
}

/// Seen from outside its cell, the lattice's first direction turns anticlockwise into the second.
struct SurfaceFace
{
  ViewLattice               lattice;
  std::vector<SurfacePoint> points;
  int                       region = 0, boundary = -1;
};

/// The nodes (i, j, k) of a cell's lattice on a face of the cube or collapsed cube, in the order of a SurfaceFace.
std::vector<std::array<int, 3>> face_nodes(const ViewLattice &cell, int face, bool is_mirrored = false);

/// The value of each of the lattice's Lagrange polynomials at a place, where the nodes are at the whole numbers.
void lagrange_weights(const ViewLattice &lattice, const std::array<double, 3> &place, std::vector<double> &weights);

/// Triangles that share points only within a face.
struct Facets
{
  struct Facet
  {
    std::array<unsigned, 3> corners;
    int                     region, boundary;
  };

  std::vector<SurfacePoint> points;
  std::vector<Facet>        facets;
};

/// Divides the faces finely enough for their curvature and, if `has_values`, for their colours; and less finely if
/// that would give more than `wanted` triangles.
Facets facets_of(const std::vector<SurfaceFace> &faces, bool has_values, std::size_t wanted);
} // namespace hpgoal
