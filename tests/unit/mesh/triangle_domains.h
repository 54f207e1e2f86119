/// \file
/// Small coarse meshes whose areas are known, and measures of a triangle mesh.
#pragma once

#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/remesh/remesh.h>
#include <hpgoal/mesh/remesh/triangle_outline.h>

#include <map>
#include <numbers>

namespace hpgoal::test
{
/// The image of n x n squares. The cells with a first coordinate above 1/2 are region 1, and side k has label k + 1.
inline CoarseMesh<2> mapped_square(unsigned n, int degree, const std::function<Point<2>(double, double)> &map)
{
  CoarseMesh<2> mesh{.name = "the square"};
  for (unsigned j = 0; j <= n; ++j)
    for (unsigned i = 0; i <= n; ++i)
      mesh.vertices.push_back(map(1. * i / n, 1. * j / n));
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i)
      {
        const unsigned       v    = i + (n + 1) * j;
        CoarseMesh<2>::Cell &cell = mesh.cells.emplace_back();
        cell.vertices             = {v, v + 1, v + n + 1, v + n + 2};
        cell.label                = 2 * i >= n ? 1 : 0;
        cell.face_labels          = {i == 0 ? 1U : 0, i == n - 1 ? 2U : 0, j == 0 ? 3U : 0, j == n - 1 ? 4U : 0};
        cell.map.degree           = degree;
        for (const double s : coordinates(gauss_lobatto_rule(degree + 1)))
          for (const double r : coordinates(gauss_lobatto_rule(degree + 1)))
            cell.map.nodes.push_back(map((i + r) / n, (j + s) / n));
      }
  return mesh;
}

inline CoarseMesh<2> square(double size = 1)
{
  return mapped_square(4, 1, [size](double r, double s) { return Point<2>{size * r, size * s}; });
}

/// A quarter of the ring between the radii 1 and 1 + width, with an interface halfway.
inline CoarseMesh<2> quarter_ring(double width = 1)
{
  return mapped_square(4, 8, [width](double r, double s) {
    return (1 + width * r) * Point<2>{std::cos(std::numbers::pi / 2 * s), std::sin(std::numbers::pi / 2 * s)};
  });
}

inline TriangleMesh triangles_of(const CoarseMesh<2> &coarse, int refinement = 0)
{
  return triangulate(coarse, refinement, [](const Point<2> &, const Point<2> &) { return false; });
}

/// Cells of height `thinnest` and length `along` on the circle around the origin, which thicken away from it.
inline MetricFunction circular_layer(double radius, double thinnest, double along)
{
  return [=](const Point<2> &x) {
    const double r = norm(x), across = thinnest + 0.25 * std::abs(r - radius);
    return r > 0 ? Metric::stretched({-x[1] / r, x[0] / r}, std::max(along, across), across)
                 : Metric::isotropic(across);
  };
}

inline MetricFunction graded_to(const Point<2> &point, double smallest, double slope)
{
  return [=](const Point<2> &x) { return Metric::isotropic(smallest + slope * norm(x - point)); };
}

/// The share of the edges with a length between 0.71 and 1.41, by a midpoint rule in the exact metric.
inline double share_of_unit_edges(const TriangleMesh &mesh, const MetricFunction &metric)
{
  std::map<std::pair<int, int>, bool> edges;
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    for (int k = 0; k < 3; ++k)
      {
        const auto [a, b]    = triangle.edge(k);
        const Point<2> start = mesh.vertices[a].x, edge = mesh.vertices[b].x - start;
        double         length = 0;
        for (int q = 0; q < 6; ++q)
          length += metric(start + (q + 0.5) / 6 * edge).length(edge) / 6;
        edges[std::minmax(a, b)] = length > 0.71 && length < 1.41;
      }
  return static_cast<double>(std::ranges::count_if(edges, [](const auto &edge) { return edge.second; })) /
         static_cast<double>(edges.size());
}
} // namespace hpgoal::test
