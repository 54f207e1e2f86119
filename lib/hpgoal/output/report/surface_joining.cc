#include <hpgoal/output/report/surface.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>

namespace hpgoal
{
namespace
{
/// Triangles meet in a crease if the cosine between their normals is below this, which is that of 35 degrees.
constexpr double cosine_of_crease = 0.82;

struct TriangleSide
{
  std::uint64_t edge() const { return std::uint64_t(std::min(from, to)) << 32 | std::max(from, to); }

  unsigned from, to, triangle;
};

/// Calls `visit` for each edge, with the sides of the triangles on it.
template <typename Visit>
void for_each_edge(const Surface &surface, const Visit &visit)
{
  std::vector<TriangleSide> sides;
  for (unsigned t = 0; t < surface.triangles.size(); ++t)
    for (int c = 0; c < 3; ++c)
      sides.push_back({surface.triangles[t].corners[c], surface.triangles[t].corners[(c + 1) % 3], t});
  std::ranges::stable_sort(sides, {}, &TriangleSide::edge);
  for (auto first = sides.begin(), last = first; first != sides.end(); first = last)
    {
      last = std::find_if(first, sides.end(), [&](const TriangleSide &side) { return side.edge() != first->edge(); });
      visit(std::span<const TriangleSide>(first, last));
    }
}

/// Twice the area, along the normal.
std::array<double, 3> area_vector(const std::vector<SurfacePoint> &points, const std::array<unsigned, 3> &corners)
{
  return cross(place_of(points[corners[1]] - points[corners[0]]), place_of(points[corners[2]] - points[corners[0]]));
}

/// With one patch for each pair of a region and a boundary.
Surface welded(Facets facets)
{
  Surface surface{.vertices = std::move(facets.points)};
  for (const SurfacePoint &vertex : surface.vertices)
    surface.box.add(place_of(vertex));
  const double spacing = std::ldexp(surface.box.diameter(), -20);

  std::map<std::pair<int, int>, unsigned> patch_of;
  std::vector<VertexKey>                  keys(surface.vertices.size());
  for (const Facets::Facet &facet : facets.facets)
    {
      const auto [entry, is_new] = patch_of.try_emplace({facet.region, facet.boundary}, surface.patches.size());
      if (is_new)
        surface.patches.push_back({facet.region, facet.boundary});
      const std::array<double, 3> area = area_vector(surface.vertices, facet.corners);
      surface.triangles.push_back({facet.corners, entry->second, (norm(area) > 0 ? 1 / norm(area) : 0) * area});
      for (const unsigned v : facet.corners)
        keys[v] = {grid_box_of(surface.vertices[v], surface.box, spacing), static_cast<std::uint64_t>(facet.region)};
    }
  return merged(surface, keys);
}

/// The sides that no other runs against, by the vertex at which they start.
std::multimap<unsigned, TriangleSide> open_sides(const Surface &surface)
{
  std::multimap<unsigned, TriangleSide> open;
  for_each_edge(surface, [&](std::span<const TriangleSide> sides) {
    std::ptrdiff_t surplus = 0;
    for (const TriangleSide &side : sides)
      surplus += side.from < side.to ? 1 : -1;
    for (const TriangleSide &side : sides)
      if (const int sign = side.from < side.to ? 1 : -1; sign * surplus > 0)
        {
          open.emplace(side.from, side);
          surplus -= sign;
        }
  });
  return open;
}

/// Where neighbours have divided their edge differently, the open sides run along it and back. A fan of slivers fills
/// each such loop. They take after the triangle at its longest side, having no normal of their own.
void close_cracks(Surface &surface)
{
  const auto step_of = [&](const TriangleSide &side) {
    return place_of(surface.vertices[side.to] - surface.vertices[side.from]);
  };
  std::multimap<unsigned, TriangleSide> open = open_sides(surface);
  while (!open.empty())
    {
      std::vector<TriangleSide> loop{open.extract(open.begin()).mapped()};
      while (loop.back().to != loop.front().from)
        {
          // Of the cracks that meet here, the sharpest turn stays in this one.
          const auto [first, last] = open.equal_range(loop.back().to);
          const auto next          = std::ranges::min_element(first, last, {}, [&](const auto &entry) {
            return dot(step_of(entry.second), step_of(loop.back())) / norm(step_of(entry.second));
          });
          loop.push_back(open.extract(next).mapped());
        }
      const TriangleSide longest = std::ranges::max(loop, {}, [&](const auto &side) { return norm(step_of(side)); });
      Surface::Triangle  sliver  = surface.triangles[longest.triangle];
      for (const TriangleSide &side : loop)
        if (sliver.corners = {longest.from, side.to, side.from}; !sliver.is_collapsed())
          surface.triangles.push_back(sliver);
    }
}

void split_at_creases(Surface &surface)
{
  std::vector<unsigned> leaders(surface.triangles.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](unsigned t) {
    while (leaders[t] != t)
      t = leaders[t] = leaders[leaders[t]];
    return t;
  };
  for_each_edge(surface, [&](std::span<const TriangleSide> sides) {
    for (std::size_t i = 1; i < sides.size(); ++i)
      for (std::size_t j = 0; j < i; ++j)
        if (const Surface::Triangle &a = surface.triangles[sides[i].triangle],
            &b                         = surface.triangles[sides[j].triangle];
            a.patch == b.patch && dot(a.normal, b.normal) > cosine_of_crease)
          {
            const unsigned one = leader_of(sides[i].triangle), other = leader_of(sides[j].triangle);
            leaders[std::max(one, other)] = std::min(one, other);
          }
  });

  std::vector<Surface::Patch> patches;
  for (unsigned t = 0; t < surface.triangles.size(); ++t)
    {
      Surface::Triangle &triangle = surface.triangles[t];
      if (leader_of(t) == t)
        patches.push_back(surface.patches[triangle.patch]);
      triangle.patch = leader_of(t) == t ? patches.size() - 1 : surface.triangles[leader_of(t)].patch;
      patches[triangle.patch].area += norm(area_vector(surface.vertices, triangle.corners)) / 2;
    }
  surface.patches = std::move(patches);
}
} // namespace

Surface surface_of(Facets facets)
{
  Surface surface = welded(std::move(facets));
  close_cracks(surface);
  split_at_creases(surface);
  return surface;
}
} // namespace hpgoal
