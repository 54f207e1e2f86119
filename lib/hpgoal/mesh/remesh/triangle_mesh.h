/// \file
/// Internal. A conforming mesh of triangles, and the curves that it must follow. Every rank holds all of it.
#pragma once

#include <hpgoal/geometry/cell_map.h>

#include <memory>

namespace hpgoal
{
/// A straight line or one polynomial arc of a boundary or an interface, with a parameter from 0 to 1.
struct Curve
{
  /// The points at the Gauss-Lobatto parameters; two for a straight line.
  std::vector<Point<2>> nodes;
  /// The vertices at its ends, which have the same numbers in every mesh of the domain.
  std::array<int, 2> ends{};
  unsigned           label       = 0;
  double             shape_error = 0;
  /// On a periodic face, the curve on the other side. Both have their vertices at the same parameters.
  int twin = -1;

  int      degree() const { return static_cast<int>(nodes.size()) - 1; }
  Point<2> operator()(double parameter) const;
  /// How far the point at `share` of the way from parameter `from` to `to` lies from the same one of the chord.
  Point<2> bulge(double from, double to, double share) const;
};

struct TriangleMesh
{
  static constexpr int none = -1;

  struct Vertex
  {
    Point<2> x{};
    /// The curve that the vertex may slide on, and where on it it is. Corners have none.
    int    curve     = none;
    double parameter = 0;
  };

  struct Triangle
  {
    /// Counter-clockwise.
    std::array<int, 3> vertices{};
    /// For the edge opposite each vertex, the curve that it lies on.
    std::array<int, 3> curves{none, none, none};
    unsigned           label = 0;

    /// The ends of the edge opposite vertex `k`, counter-clockwise.
    std::array<int, 2> edge(int k) const { return {vertices[(k + 1) % 3], vertices[(k + 2) % 3]}; }
    /// The position of `vertex` in `vertices`, or `none`.
    int find(int vertex) const
    {
      return vertices[0] == vertex ? 0 : vertices[1] == vertex ? 1 : vertices[2] == vertex ? 2 : none;
    }
  };

  std::shared_ptr<const std::vector<Curve>> curves;
  /// The first vertices are the ends of the curves. They never move.
  int                   n_corners = 0;
  std::vector<Vertex>   vertices;
  std::vector<Triangle> triangles;

  int n_triangles() const { return static_cast<int>(triangles.size()); }
  int n_vertices() const { return static_cast<int>(vertices.size()); }

  std::array<Point<2>, 3> points(const Triangle &triangle) const;
  Point<2>                centre(const Triangle &triangle) const;
  /// Of the triangle with straight edges. Negative if it is inverted.
  double area(const Triangle &triangle) const;
  double parameter(int vertex, int curve) const;
  bool   is_arc(int curve) const { return curve != none && (*curves)[curve].degree() > 1; }
  int    twin_of(int curve) const { return curve == none ? none : (*curves)[curve].twin; }

  /// The map from the unit square, which sends its edge at xi_1 = 1 to the third vertex. It follows the curves exactly.
  CellMap<2> map(const Triangle &triangle) const;
  /// The smallest Jacobian of the triangle over the largest: 1 with straight edges, and negative if it folds over.
  double evenness(const Triangle &triangle) const;

  /// For each vertex, the triangles around it.
  std::vector<std::vector<int>> stars() const;
};
} // namespace hpgoal
