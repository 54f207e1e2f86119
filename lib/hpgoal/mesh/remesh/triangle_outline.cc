#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/remesh/triangle_outline.h>
#include <hpgoal/mesh/remesh/triangle_seams.h>
#include <hpgoal/mesh/subdivision.h>

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <set>

namespace hpgoal
{
namespace
{
using Triangle = TriangleMesh::Triangle;
using Edge     = CoarseEdge;

/// The vertices of each face of a quadrilateral, in the direction of its parameter.
constexpr std::array<std::array<int, 2>, 4> face_ends{{{0, 2}, {1, 3}, {0, 1}, {2, 3}}};

Edge edge_of(const CoarseMesh<2>::Cell &cell, int face)
{
  return std::minmax(cell.vertices[face_ends[face][0]], cell.vertices[face_ends[face][1]]);
}

bool on_line(const Point<2> &x, const Point<2> &a, const Point<2> &b)
{
  const double round_off = 8 * std::numeric_limits<double>::epsilon() * std::max(norm(a), norm(b));
  return std::abs(determinant<2>({b - a, x - a})) <= round_off * norm(b - a);
}

Curve face_curve(const CoarseMesh<2> &coarse, const CoarseMesh<2>::Cell &cell, int face)
{
  Curve curve{.label = cell.face_labels[face], .shape_error = cell.shape_errors[face]};
  for (int end = 0; end < 2; ++end)
    curve.ends[end] = static_cast<int>(cell.vertices[face_ends[face][end]]);
  const int n = cell.map.degree + 1, side = face % 2 * (n - 1);
  for (int k = 0; k < n; ++k)
    curve.nodes.push_back(cell.map.nodes[face < 2 ? side + n * k : k + n * side]);

  const Point<2> a = coarse.vertices[curve.ends[0]], b = coarse.vertices[curve.ends[1]];
  if (std::ranges::all_of(curve.nodes, [&](const Point<2> &x) { return on_line(x, a, b); }))
    curve.nodes.resize(2);
  curve.nodes.front() = a;
  curve.nodes.back()  = b;
  return curve;
}

bool breaks_across(const Curve &curve, const BreakTest &data_breaks)
{
  const Point<2> chord = curve.nodes.back() - curve.nodes.front(), step{-chord[1], chord[0]};
  // Parameters at which no line that merely crosses the curve is likely to lie.
  return data_breaks(curve(0.2871), step) || data_breaks(curve(0.6913), step);
}

/// Cuts cell c into the triangles 2c and 2c + 1. Each edge that must stay is a curve of its own, and every vertex
/// counts as a corner.
TriangleMesh cut(const CoarseMesh<2> &coarse, const BreakTest &data_breaks)
{
  const auto   curves = std::make_shared<std::vector<Curve>>();
  TriangleMesh mesh{curves, static_cast<int>(coarse.vertices.size())};
  for (const Point<2> &x : coarse.vertices)
    mesh.vertices.push_back({x});

  std::map<Edge, std::vector<unsigned>> regions;
  for (const CoarseMesh<2>::Cell &cell : coarse.cells)
    for (int face = 0; face < 4; ++face)
      regions[edge_of(cell, face)].push_back(cell.label);

  std::map<Edge, int> curve_of;
  for (const CoarseMesh<2>::Cell &cell : coarse.cells)
    {
      std::array<int, 4> v{}, on{};
      std::ranges::copy(cell.vertices, v.begin());
      for (int face = 0; face < 4; ++face)
        {
          const auto [entry, is_new] = curve_of.emplace(edge_of(cell, face), TriangleMesh::none);
          if (is_new)
            {
              const std::vector<unsigned> &sides = regions[entry->first];
              Curve                        curve = face_curve(coarse, cell, face);
              if (sides.size() == 1 || sides[0] != sides[1] || curve.label != 0 || breaks_across(curve, data_breaks))
                {
                  entry->second = static_cast<int>(curves->size());
                  curves->push_back(std::move(curve));
                }
            }
          on[face] = entry->second;
        }

      // The diagonal is opposite the first vertex of both halves.
      using Halves = std::array<Triangle, 2>;
      std::array<Halves, 2> cuts{Halves{{{{v[1], v[3], v[0]}, {TriangleMesh::none, on[2], on[1]}},
                                         {{v[2], v[0], v[3]}, {none, on[3], on[0]}}}},
                                 Halves{{{{v[0], v[1], v[2]}, {TriangleMesh::none, on[0], on[2]}},
                                         {{v[3], v[2], v[1]}, {TriangleMesh::none, on[1], on[3]}}}}};
      const auto            merit = [&](const Halves &halves) {
        const auto [a, b] = halves[0].edge(0);
        const auto solid  = [&](const Triangle &half) {
          return mesh.area(half) > 0 ? mesh.area(half) * mesh.evenness(half) : mesh.area(half);
        };
        return std::min(solid(halves[0]), solid(halves[1])) / norm(coarse.vertices[a] - coarse.vertices[b]);
      };
      if (merit(cuts[1]) > 1.001 * merit(cuts[0]))
        std::swap(cuts[0], cuts[1]);
      for (Halves &halves : cuts)
        {
          const auto [a, b] = halves[0].edge(0);
          const Curve diagonal{{coarse.vertices[a], coarse.vertices[b]}, {a, b}};
          if (merit(halves) > 0.1 * merit(cuts[0]) && breaks_across(diagonal, data_breaks))
            {
              halves[0].curves[0] = halves[1].curves[0] = static_cast<int>(curves->size());
              curves->push_back(diagonal);
              cuts[0] = halves;
              break;
            }
        }
      for (Triangle &half : cuts[0])
        {
          half.label = cell.label;
          mesh.triangles.push_back(half);
        }
    }
  return mesh;
}

/// Joins the straight curves that continue each other, and numbers the corners first. Vertices with the same entry in
/// `shared` lie on periodic faces, and either all are corners or none. The entries follow the new numbers.
TriangleMesh joined(TriangleMesh mesh, const BreakTest &data_breaks, std::vector<unsigned> &shared)
{
  const std::vector<Curve>      pieces = *mesh.curves;
  std::vector<std::vector<int>> at(mesh.vertices.size());
  for (int piece = 0; piece < static_cast<int>(pieces.size()); ++piece)
    for (const int end : pieces[piece].ends)
      at[end].push_back(piece);
  const auto beyond = [&](int piece, int v) { return pieces[piece].ends[0] + pieces[piece].ends[1] - v; };

  std::vector<bool> is_corner(at.size());
  for (int v = 0; v < mesh.n_vertices(); ++v)
    if (at[v].size() == 2)
      {
        const Curve   &first = pieces[at[v][0]], &second = pieces[at[v][1]];
        const Point<2> x = mesh.vertices[v].x, a = mesh.vertices[beyond(at[v][0], v)].x,
                       b = mesh.vertices[beyond(at[v][1], v)].x;
        is_corner[v]     = first.degree() > 1 || second.degree() > 1 || first.label != second.label ||
                       dot(a - x, b - x) > 0 || !on_line(x, a, b) || data_breaks(x, b - x);
      }
    else
      is_corner[v] = !at[v].empty();

  std::set<unsigned> shared_corners;
  for (int v = 0; v < mesh.n_vertices(); ++v)
    if (is_corner[v])
      shared_corners.insert(shared[v]);
  for (int v = 0; v < mesh.n_vertices(); ++v)
    is_corner[v] = shared_corners.contains(shared[v]);

  std::vector<int> order(at.size()), number(at.size()), curve_of(pieces.size(), TriangleMesh::none);
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(), [&](int v) { return is_corner[v]; });
  for (int k = 0; k < mesh.n_vertices(); ++k)
    number[order[k]] = k;

  const auto                  curves = std::make_shared<std::vector<Curve>>();
  TriangleMesh                result{curves, static_cast<int>(std::count(is_corner.begin(), is_corner.end(), true))};
  const std::vector<unsigned> shared_before = shared;
  for (const int v : order)
    {
      shared[result.n_vertices()] = shared_before[v];
      result.vertices.push_back(mesh.vertices[v]);
    }
  for (int corner = 0; corner < result.n_corners; ++corner)
    for (int piece : at[order[corner]])
      {
        if (curve_of[piece] != TriangleMesh::none)
          continue;
        Curve            curve = pieces[piece];
        std::vector<int> inner;
        int              v = beyond(piece, order[corner]);
        curve_of[piece]    = static_cast<int>(curves->size());
        for (; !is_corner[v]; v = beyond(piece, v))
          {
            inner.push_back(number[v]);
            piece             = at[v][0] + at[v][1] - piece;
            curve_of[piece]   = static_cast<int>(curves->size());
            curve.shape_error = std::max(curve.shape_error, pieces[piece].shape_error);
          }
        curve.ends = {number[curve.ends[0]], number[curve.ends[1]]};
        if (!inner.empty())
          {
            curve.ends  = {corner, number[v]};
            curve.nodes = {result.vertices[corner].x, mesh.vertices[v].x};
          }
        for (const int k : inner)
          {
            result.vertices[k].curve = curve_of[piece];
            result.vertices[k].parameter =
                norm(result.vertices[k].x - curve.nodes[0]) / norm(curve.nodes[1] - curve.nodes[0]);
          }
        curves->push_back(std::move(curve));
      }

  result.triangles = std::move(mesh.triangles);
  for (Triangle &triangle : result.triangles)
    for (int k = 0; k < 3; ++k)
      {
        triangle.vertices[k] = number[triangle.vertices[k]];
        triangle.curves[k] =
            triangle.curves[k] == TriangleMesh::none ? TriangleMesh::none : curve_of[triangle.curves[k]];
      }
  return result;
}
} // namespace

TriangleMesh triangulate(const CoarseMesh<2> &coarse, int refinement, const BreakTest &data_breaks)
{
  CoarseMesh<2> cells = coarse;
  for (int level = 0; level < refinement; ++level)
    {
      std::set<Edge> all;
      for (const CoarseMesh<2>::Cell &cell : cells.cells)
        all.insert({edge_of(cell, 0), edge_of(cell, 2)});
      cells = subdivided(cells, {std::move(all)});
    }

  // Inner edges become straight, which a thin cell along a curve survives only if it is short.
  constexpr int most_halvings = 8;
  for (int halvings = 0;; ++halvings)
    {
      const CoarseMesh<2> apart = with_seams_opened(cells);
      TriangleMesh        mesh  = cut(apart, data_breaks);
      std::set<Edge>      too_long;
      Point<2>            place{};
      for (int t = 0; t < mesh.n_triangles(); ++t)
        if (!(mesh.area(mesh.triangles[t]) > 0 && mesh.evenness(mesh.triangles[t]) > 0.1))
          {
            const CoarseMesh<2>::Cell &cell  = cells.cells[t / 2];
            const auto                 bulge = [&](int face) {
              const Curve curve = face_curve(apart, apart.cells[t / 2], face);
              return norm(curve.bulge(0, 1, 0.3)) + norm(curve.bulge(0, 1, 0.7));
            };
            too_long.insert(edge_of(cell, std::max({0, 1, 2, 3}, [&](int a, int b) { return bulge(a) < bulge(b); })));
            place = mesh.centre(mesh.triangles[t]);
          }
      if (too_long.empty())
        {
          std::vector<unsigned> shared(apart.vertices.size());
          std::iota(shared.begin(), shared.end(), 0U);
          for (std::size_t c = 0; c < cells.cells.size(); ++c)
            for (int v = 0; v < 4; ++v)
              shared[apart.cells[c].vertices[v]] = cells.cells[c].vertices[v];
          mesh = joined(std::move(mesh), data_breaks, shared);
          return with_twin_curves(std::move(mesh), shared, coarse.domain);
        }
      if (halvings == most_halvings)
        throw InputError({}, fmt::format("The cell of {} near ({:.6g}, {:.6g}) is too thin for its curved edges to be "
                                         "cut into triangles. Make the cells there shorter, or use Adaptation = hp-HG.",
                                         coarse.name, place[0], place[1]));
      cells = subdivided(cells, {std::move(too_long)});
    }
}
} // namespace hpgoal
