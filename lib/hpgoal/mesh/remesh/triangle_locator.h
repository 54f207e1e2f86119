/// \file
/// Internal. Finds the triangle that holds a point.
#pragma once

#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

namespace hpgoal
{
/// Orders the triangles by recursive bisection, so that any run of them is compact. That serves the locator and the
/// partition alike.
void sort_triangles(TriangleMesh &mesh);

/// A tree of bounding boxes over runs of triangles. It is fast if they are sorted.
class TriangleLocator
{
public:
  struct Place
  {
    int triangle = 0;
    /// The barycentric coordinates for straight edges. Under the bulge of an arc one is negative.
    std::array<double, 3> weights{};
  };

  /// The mesh must outlive the locator.
  explicit TriangleLocator(const TriangleMesh &triangle_mesh);

  /// The triangle that `x` lies in, or else the one that it misses least. `guess` is tried first. Give
  /// the label of the point's region where it is known: under the bulge of an arc, straight edges mislead.
  Place locate(const Point<2> &x, int guess = 0, std::optional<unsigned> label = std::nullopt) const;

private:
  struct Search;

  void enclose(int node, int first, int last);
  void consider(int triangle, Search &search) const;
  void descend(int node, int first, int last, Search &search) const;

  const TriangleMesh &mesh;
  /// Node k has the children 2k and 2k + 1, each with half of its triangles.
  std::vector<Bounds<2>> boxes;
};
} // namespace hpgoal
