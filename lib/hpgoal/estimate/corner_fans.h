/// \file
/// Internal. The cells around each vertex of a 2D coarse mesh, or each edge of a 3D one, with their angles.
#pragma once

#include <hpgoal/estimate/corner_exponent.h>
#include <hpgoal/geometry/binding.h>

#include <functional>

namespace hpgoal
{
/// Curved cells meet at angles that are off by less than this, and smooth laws differ by less than this share near a
/// corner.
inline constexpr double angle_tolerance = 1e-3, same_diffusion_within = 1e-3;

/// The part of a coarse cell between two of its faces, which meet in a vertex or, in 3D, in an edge.
struct Wedge
{
  unsigned           cell = 0;
  std::array<int, 2> faces{};
};

/// The first and the last vertex of a corner, which are the same in 2D.
using CornerEnds = std::pair<unsigned, unsigned>;

/// Wedges that follow each other around a corner. The boundary, slits and contacts part one fan from the next.
struct Fan
{
  std::vector<Wedge> wedges;
  /// The labels of the faces beyond the first and the last wedge, unless the wedges close around the corner.
  std::optional<std::array<unsigned, 2>> sides;
  /// The labels of the faces between the wedges that have one.
  std::vector<unsigned> crossed;
  /// With `sides`, which faces of the first and the last wedge's cell those are.
  std::array<int, 2> side_faces{};
};

/// Unit vectors at the middle of a corner, for a face that ends its fan. In 3D both are normal to the edge.
template <int dim>
struct FanSide
{
  /// Within the face, away from the corner.
  Point<dim> along{};
  Point<dim> outward{};
};

/// The faces of each wedge of a cell.
template <int dim>
std::vector<std::array<int, 2>> pairs_of_faces(bool simplices);

template <int dim>
CornerEnds ends_of(const CoarseMesh<dim> &mesh, const Wedge &wedge);

/// Visits the fans of all corners, or of those whose first vertex is wanted.
template <int dim>
void for_each_fan(const CoarseMesh<dim> &mesh, const BoundProblem &problem, const std::vector<bool> &wanted_vertices,
                  const std::function<void(const CornerEnds &, const Fan &)> &visit);

/// The point of the wedge's cell at this distance, in reference coordinates, from the middle of its corner.
template <int dim>
Point<dim> place_of_wedge(const CoarseMesh<dim> &mesh, const Wedge &wedge, double distance);

/// For a fan that has `sides`, the first (0) or the last (1).
template <int dim>
FanSide<dim> side_of(const CoarseMesh<dim> &mesh, const Fan &fan, int side);

/// The wedge next to its corner, where u and its gradient are 1. A matrix is made isotropic by stretching the angle. A
/// law that is not positive there counts as 1.
template <int dim>
Sector sector_of(const CoarseMesh<dim> &mesh, const Function &law, const Wedge &wedge);
} // namespace hpgoal
