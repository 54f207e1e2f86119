/// \file
/// Internal. Curved tetrahedra in Bézier form.
///
/// The reference tetrahedron has the coordinates (x, y, z), which are the barycentric coordinates of its vertices 1, 2
/// and 3. The unit cube collapses onto it by (r, s, t) -> (r (1 - s)(1 - t), s (1 - t), t).
#pragma once

#include <hpgoal/geometry/cell_map.h>

#include <span>

namespace hpgoal
{
using Barycentric = std::array<double, 4>;

/// For each vertex of a tetrahedron, the face of the collapsed cube that lies opposite. Faces 3 and 5 have no area.
inline constexpr std::array<int, 4> face_opposite{1, 0, 2, 4};
/// For each vertex of a tetrahedron, a vertex of the cube that collapses onto it.
inline constexpr std::array<int, 4>                cube_vertex_of{0, 1, 2, 4};
inline constexpr std::array<std::array<int, 2>, 6> tetrahedron_edges{{{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}}};

constexpr std::array<unsigned, 4> tetrahedron_vertices(const std::array<unsigned, 8> &of_cube)
{
  return {of_cube[0], of_cube[1], of_cube[2], of_cube[4]};
}

constexpr std::array<unsigned, 8> as_collapsed_cube(const std::array<unsigned, 4> &v)
{
  return {v[0], v[1], v[2], v[2], v[3], v[3], v[3], v[3]};
}

Barycentric barycentric_at(const Point<3> &cube_point);
/// A point outside comes out as far outside the cube, and not further, however close it is to a collapsed face.
Point<3>              cube_point_at(const Barycentric &weights);
std::vector<Point<3>> cube_points_at(std::span<const Barycentric> points);

namespace bezier
{
/// The powers of the four barycentric coordinates in a Bernstein polynomial.
using Powers = std::array<int, 4>;

/// In the order of the control points, with the power of coordinate 1 running fastest.
const std::vector<Powers> &powers(int degree);
int                        index_of(const Powers &of_point);

/// The Bernstein polynomials, with a row for each point.
Matrix table(int degree, std::span<const Barycentric> points);
/// The same, and below them their derivatives by x, y and z.
Matrix jet_table(int degree, std::span<const Barycentric> points);
/// The places of the control points in the reference cell.
std::vector<Barycentric> equidistant_points(int degree);

CellMap<3> straight(const std::array<Point<3>, 4> &vertices);

/// As CellMap::evaluate(), but with derivatives by (x, y, z), which do not vanish on the collapsed faces. For degree 1
/// `jacobian` has a single row.
void evaluate(const CellMap<3> &map, const Lattice<3> &lattice, Columns &x, Columns &jacobian);

/// The part in which vertex `dropped` has moved the share `by` of the way to vertex `toward`. The moved vertex comes
/// last, and the others keep their order.
CellMap<3> part_of(const CellMap<3> &map, int dropped, int toward, double by);

/// The same cell, with its old vertex `order[k]` as vertex k.
CellMap<3> reordered(const CellMap<3> &map, const std::array<int, 4> &order);

/// The direction in which an edge leaves its vertex `from`.
Point<3> tangent(const CellMap<3> &map, int from, int to);

/// The least and the largest determinant of the Jacobian on a fine lattice, which includes the edges.
std::array<double, 2> determinant_range(const CellMap<3> &map);

/// Whether the Jacobian is negative.
bool is_mirrored(const CellMap<3> &map);

std::optional<Barycentric> invert(const CellMap<3> &map, const Point<3> &x);
} // namespace bezier
} // namespace hpgoal
