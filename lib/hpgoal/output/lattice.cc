#include <hpgoal/output/lattice.h>

#include <array>
#include <string_view>

namespace hpgoal
{
namespace
{
/// Rings from the outside in, each with its three vertices and then its edges, anticlockwise.
std::vector<std::array<int, 2>> triangle_points(int order)
{
  std::vector<std::array<int, 2>> points;
  for (int low = 0, n = order; n >= 0; ++low, n -= 3)
    {
      const auto add = [&](int i, int j) { points.push_back({low + i, low + j}); };
      add(0, 0);
      if (n == 0)
        break;
      add(n, 0);
      add(0, n);
      for (int t = 1; t < n; ++t)
        add(t, 0);
      for (int t = 1; t < n; ++t)
        add(n - t, t);
      for (int t = 1; t < n; ++t)
        add(0, n - t);
    }
  return points;
}

std::vector<int> triangle_order(const ViewLattice &lattice)
{
  std::vector<int> indices;
  for (const auto &[i, j] : triangle_points(lattice.order))
    indices.push_back(lattice.index(i, j));
  return indices;
}

/// Shells from the outside in, each with its vertices, its edges and its faces.
std::vector<int> tetrahedron_order(const ViewLattice &lattice)
{
  constexpr std::array<std::array<int, 2>, 6> edges{{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
  constexpr std::array<std::array<int, 3>, 4> faces{{{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}}};
  std::vector<int>                            indices;
  for (int low = 0, n = lattice.order; n >= 0; ++low, n -= 4)
    {
      const auto add = [&](std::initializer_list<std::array<int, 2>> weights_of_vertices) {
        std::array<int, 4> at{low, low, low, low};
        for (const auto &[vertex, weight] : weights_of_vertices)
          at[vertex] += weight;
        indices.push_back(lattice.index(at[1], at[2], at[3]));
      };
      for (int vertex = 0; vertex < (n == 0 ? 1 : 4); ++vertex)
        add({{vertex, n}});
      for (const auto &[from, to] : edges)
        for (int t = 1; t < n; ++t)
          add({{from, n - t}, {to, t}});
      for (const auto &[a, b, c] : faces)
        for (const auto &[i, j] : triangle_points(n - 3))
          add({{a, n - 2 - i - j}, {b, i + 1}, {c, j + 1}});
    }
  return indices;
}

/// A part has a character for each direction: at its low end (0), at its high end (1), or in between (*).
std::vector<int> tensor_order(const ViewLattice &lattice, const std::vector<std::string_view> &parts)
{
  const auto first = [&](char c) { return c == '0' ? 0 : c == '1' ? lattice.order : 1; };
  const auto last  = [&](char c) { return c == '*' ? lattice.order - 1 : first(c); };

  std::vector<int> indices;
  for (const std::string_view part : parts)
    for (int k = first(part[2]); k <= last(part[2]); ++k)
      for (int j = first(part[1]); j <= last(part[1]); ++j)
        for (int i = first(part[0]); i <= last(part[0]); ++i)
          indices.push_back(lattice.index(i, j, k));
  return indices;
}
} // namespace

std::vector<int> ViewLattice::vtk_order() const
{
  if (shape == LatticeShape::triangle)
    return triangle_order(*this);
  if (shape == LatticeShape::tetrahedron)
    return tetrahedron_order(*this);
  if (shape == LatticeShape::quadrilateral)
    return tensor_order(*this, {"000", "100", "110", "010", "*00", "1*0", "*10", "0*0", "**0"});
  // The order of VTK 9. Its reader converts the older order, but wrongly if a file has several pieces.
  return tensor_order(*this,
                      {"000", "100", "110", "010", "001", "101", "111", "011", "*00", "1*0", "*10", "0*0", "*01", "1*1",
                       "*11", "0*1", "00*", "10*", "11*", "01*", "0**", "1**", "*0*", "*1*", "**0", "**1", "***"});
}
} // namespace hpgoal
