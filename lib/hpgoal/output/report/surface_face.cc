#include <hpgoal/geometry/point.h>
#include <hpgoal/output/report/surface_face.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace hpgoal
{
namespace
{
/// In radians. The eye takes a circle of 50 chords for round.
constexpr double turn_of_a_chord = 0.13;
/// Colours are smooth with so many intervals across the model.
constexpr double intervals_across = 80;

/// The Lagrange polynomial of node i among the nodes 0 to `last`, at t.
double lagrange_at(int i, int last, double t)
{
  double product = 1;
  for (int k = 0; k <= last; ++k)
    if (k != i)
      product *= (t - k) / (i - k);
  return product;
}

/// How many intervals the row of nodes from (i, j) in steps of (di, dj) should have.
double intervals_along(const SurfaceFace &face, std::array<int, 4> row, double longest_interval)
{
  const auto [i, j, di, dj]    = row;
  const int             n      = face.lattice.order;
  double                length = 0, turn = 0;
  std::array<double, 3> last{};
  for (int k = 0; k < n; ++k)
    {
      const std::array<double, 3> step = place_of(face.points[face.lattice.index(i + (k + 1) * di, j + (k + 1) * dj)] -
                                                  face.points[face.lattice.index(i + k * di, j + k * dj)]);
      length += norm(step);
      if (k > 0)
        turn += std::atan2(norm(cross(last, step)), dot(last, step)) * n / (n - 1);
      last = step;
    }
  return std::max(turn / turn_of_a_chord, length / longest_interval);
}

std::array<double, 2> wanted_intervals(const SurfaceFace &face, bool has_values, double diameter)
{
  const int  n     = face.lattice.order;
  const auto along = [&](std::array<int, 4> row) {
    return has_values ? std::max(n / 2., intervals_along(face, row, diameter / intervals_across))
                      : intervals_along(face, row, HUGE_VAL);
  };
  if (face.lattice.shape == LatticeShape::quadrilateral)
    return {std::max(along({0, 0, 1, 0}), along({0, n, 1, 0})), std::max(along({0, 0, 0, 1}), along({n, 0, 0, 1}))};
  const double most = std::max({along({0, 0, 1, 0}), along({0, 0, 0, 1}), along({n, 0, -1, 1})});
  return {most, most};
}

/// A power of two, so that neighbours share most points of their common edge.
int intervals_for(double wanted)
{
  int intervals = 1;
  while (intervals < wanted && intervals < 32)
    intervals *= 2;
  return intervals;
}

/// A face of one shape and order, cut into m × n intervals.
struct FaceDivision
{
  FaceDivision(const ViewLattice &lattice, int m, int n)
  {
    const bool is_triangle = lattice.shape == LatticeShape::triangle;
    const auto at = [&](int i, int j) -> unsigned { return i + j * (m + 1) - (is_triangle ? j * (j - 1) / 2 : 0); };
    for (int j = 0; j <= n; ++j)
      for (int i = 0, last = is_triangle ? m - j : m; i <= last; ++i)
        {
          lagrange_weights(lattice, {1. * i * lattice.order / m, 1. * j * lattice.order / n, 0},
                           weights.emplace_back());
          if (j < n && i < last)
            triangles.push_back({at(i, j), at(i + 1, j), at(i, j + 1)});
          if (j < n && i < (is_triangle ? last - 1 : last))
            triangles.push_back({at(i + 1, j + 1), at(i, j + 1), at(i + 1, j)});
        }
  }

  /// For each new point, those of the face's own.
  std::vector<std::vector<double>>     weights;
  std::vector<std::array<unsigned, 3>> triangles;
};
} // namespace

std::vector<std::array<int, 3>> face_nodes(const ViewLattice &cell, int face, bool is_mirrored)
{
  constexpr std::array<std::array<int, 3>, 5> vertices_of_face{{{0, 3, 2}, {1, 2, 3}, {0, 1, 3}, {}, {0, 2, 1}}};

  const int                       n              = cell.order;
  const bool                      is_tetrahedron = cell.shape == LatticeShape::tetrahedron;
  std::vector<std::array<int, 3>> nodes;
  for (int j = 0; j <= n; ++j)
    for (int i = 0; i <= (is_tetrahedron ? n - j : n); ++i)
      {
        const int           first = is_mirrored ? j : i, second = is_mirrored ? i : j;
        std::array<int, 3> &node = nodes.emplace_back();
        if (is_tetrahedron)
          {
            std::array<int, 4> weights{};
            weights[vertices_of_face[face][0]] = n - i - j;
            weights[vertices_of_face[face][1]] = first;
            weights[vertices_of_face[face][2]] = second;
            node                               = {weights[1], weights[2], weights[3]};
          }
        else
          {
            const int d = face / 2, side = face % 2;
            node[d]                  = side * n;
            node[(d + 2 - side) % 3] = first;
            node[(d + 1 + side) % 3] = second;
          }
      }
  return nodes;
}

void lagrange_weights(const ViewLattice &lattice, const std::array<double, 3> &place, std::vector<double> &weights)
{
  const int  n          = lattice.order;
  const bool is_simplex = lattice.shape == LatticeShape::triangle || lattice.shape == LatticeShape::tetrahedron;
  const bool is_flat    = lattice.shape == LatticeShape::triangle || lattice.shape == LatticeShape::quadrilateral;

  // A simplex has a factor for each barycentric coordinate.
  thread_local std::vector<std::array<double, 4>> factors;
  factors.resize(n + 1);
  for (int i = 0; i <= n; ++i)
    {
      for (int d = 0; d < 3; ++d)
        factors[i][d] = lagrange_at(i, is_simplex ? i : n, place[d]);
      factors[i][3] = is_simplex ? lagrange_at(i, i, n - place[0] - place[1] - place[2]) : 1;
    }
  weights.resize(lattice.size());
  double *weight = weights.data();
  for (int k = 0; k <= (is_flat ? 0 : n); ++k)
    for (int j = 0; j <= (is_simplex ? n - k : n); ++j)
      for (int i = 0; i <= (is_simplex ? n - k - j : n); ++i)
        *weight++ = factors[i][0] * factors[j][1] * factors[k][2] * factors[is_simplex ? n - i - j - k : 0][3];
}

Facets facets_of(const std::vector<SurfaceFace> &faces, bool has_values, std::size_t wanted)
{
  Bounds<3> box;
  for (const SurfaceFace &face : faces)
    for (const SurfacePoint &point : face.points)
      box.add(place_of(point));
  std::vector<std::array<double, 2>> intervals(faces.size());
  std::ranges::transform(faces, intervals.begin(),
                         [&](const SurfaceFace &face) { return wanted_intervals(face, has_values, box.diameter()); });

  const auto count_at = [&](double fineness) {
    std::size_t count = 0;
    for (std::size_t f = 0; f < faces.size(); ++f)
      count += (faces[f].lattice.shape == LatticeShape::triangle ? 1 : 2) * intervals_for(fineness * intervals[f][0]) *
               intervals_for(fineness * intervals[f][1]);
    return count;
  };
  double fineness = 1;
  while (fineness > 0.1 && count_at(fineness) > wanted)
    fineness *= 0.85;

  std::map<std::tuple<LatticeShape, int, int, int>, FaceDivision> divisions;
  Facets                                                          result;
  for (std::size_t f = 0; f < faces.size(); ++f)
    {
      const SurfaceFace  &face = faces[f];
      const int           m = intervals_for(fineness * intervals[f][0]), n = intervals_for(fineness * intervals[f][1]);
      const FaceDivision &division =
          divisions.try_emplace({face.lattice.shape, face.lattice.order, m, n}, face.lattice, m, n).first->second;
      const auto first = static_cast<unsigned>(result.points.size());
      for (const std::vector<double> &weights : division.weights)
        {
          SurfacePoint offset{};
          for (std::size_t k = 1; k < weights.size(); ++k)
            offset = offset + weights[k] * (face.points[k] - face.points[0]);
          result.points.push_back(face.points[0] + offset);
        }
      for (const auto &[a, b, c] : division.triangles)
        result.facets.push_back({{first + a, first + b, first + c}, face.region, face.boundary});
    }
  return result;
}
} // namespace hpgoal
