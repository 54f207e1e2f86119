#include <hpgoal/output/report/surface.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace hpgoal
{
namespace
{
/// What a vertex must share with another to merge with it, and how fine the grid for that is.
struct VertexKind
{
  std::uint64_t hash = 0;
  double        size = HUGE_VAL;
};

/// Between that of the patch and that of the model, so that a small part keeps its shape but not all its triangles.
double size_of(const Surface::Patch &patch, const Surface &surface)
{
  return std::sqrt(std::sqrt(patch.area) * surface.box.diameter());
}

/// A vertex merges only with those of the same patches, so edges and corners stay where they are. Within a patch the
/// normals must roughly agree too, or a wire would shrink to a line.
std::vector<VertexKind> kinds_of_vertices(const Surface &surface)
{
  std::vector<std::pair<unsigned, unsigned>> patches_at;
  std::vector<VertexKind>                    kinds(surface.vertices.size());
  for (const Surface::Triangle &triangle : surface.triangles)
    {
      std::uint64_t direction = 0;
      for (const double component : triangle.normal)
        direction = 3 * direction + (component > 0.4 ? 2 : component > -0.4 ? 1 : 0);
      for (const unsigned v : triangle.corners)
        {
          patches_at.emplace_back(v, triangle.patch);
          kinds[v].hash = direction;
        }
    }
  std::ranges::sort(patches_at);
  patches_at.erase(std::unique(patches_at.begin(), patches_at.end()), patches_at.end());

  for (std::size_t k = 0; k < patches_at.size(); ++k)
    {
      const auto [v, patch] = patches_at[k];
      const bool is_first   = k == 0 || patches_at[k - 1].first != v;
      const bool is_last    = k + 1 == patches_at.size() || patches_at[k + 1].first != v;
      kinds[v].hash         = ((is_first && !is_last ? 27 : kinds[v].hash) + 32ULL * patch) * 0x9E3779B97F4A7C15;
      kinds[v].size         = std::min(kinds[v].size, size_of(surface.patches[patch], surface));
    }
  return kinds;
}

/// For a surface that is all creases, as one of voxels is: only the regions stay apart.
std::vector<VertexKind> forget_creases(Surface &surface)
{
  std::map<std::pair<int, int>, unsigned> first_alike;
  std::vector<VertexKind>                 kinds(surface.vertices.size());
  for (Surface::Triangle &triangle : surface.triangles)
    {
      const Surface::Patch &patch = surface.patches[triangle.patch];
      triangle.patch = first_alike.try_emplace({patch.region, patch.boundary}, triangle.patch).first->second;
      for (const unsigned v : triangle.corners)
        kinds[v] = {static_cast<std::uint64_t>(patch.region), surface.box.diameter()};
    }
  return kinds;
}

Surface clustered(const Surface &surface, const std::vector<VertexKind> &kinds, double share)
{
  const double           finest = std::ldexp(surface.box.diameter(), -20);
  std::vector<VertexKey> keys(kinds.size());
  for (std::size_t v = 0; v < keys.size(); ++v)
    keys[v] = {grid_box_of(surface.vertices[v], surface.box, std::max(finest, share * kinds[v].size)), kinds[v].hash};
  return merged(surface, keys);
}
} // namespace

Surface simplified(Surface surface, bool has_values, std::size_t most_bytes)
{
  if (surface.bytes(has_values) <= most_bytes)
    return surface;

  // The grid grows from a share of the size that few surfaces can afford. Their bytes fall with its square at best.
  constexpr double finest_share = 1e-3, coarsest_share_with_creases = 0.3;
  const auto       search = [&](const std::vector<VertexKind> &kinds, double coarsest_share) {
    for (double share = finest_share;;)
      {
        Surface      result = clustered(surface, kinds, share);
        const double excess = static_cast<double>(result.bytes(has_values)) / static_cast<double>(most_bytes);
        if (excess <= 1 || share > coarsest_share)
          return result;
        share *= std::max(1.2, std::sqrt(excess));
      }
  };
  if (Surface result = search(kinds_of_vertices(surface), coarsest_share_with_creases);
      result.bytes(has_values) <= most_bytes)
    return result;
  return search(forget_creases(surface), HUGE_VAL);
}
} // namespace hpgoal
