#include <hpgoal/output/escape.h>
#include <hpgoal/output/report/surface.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hpgoal
{
namespace
{
template <typename T>
std::string base64_of(const std::vector<T> &numbers)
{
  return base64({reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(T)});
}

/// For each vertex, the one that stands for all with its key.
std::vector<unsigned> representatives(const std::vector<SurfacePoint> &vertices, const std::vector<VertexKey> &keys)
{
  std::vector<std::pair<VertexKey, unsigned>> sorted(keys.size());
  for (unsigned v = 0; v < keys.size(); ++v)
    sorted[v] = {keys[v], v};
  std::ranges::sort(sorted);

  std::vector<unsigned> chosen(keys.size());
  for (auto first = sorted.begin(), last = first; first != sorted.end(); first = last)
    {
      SurfacePoint sum{};
      for (; last != sorted.end() && last->first == first->first; ++last)
        sum = sum + vertices[last->second];
      const SurfacePoint mean    = 1. / static_cast<double>(last - first) * sum;
      const auto         nearest = std::ranges::min_element(
                  first, last, {}, [&](const auto &entry) { return norm(place_of(vertices[entry.second] - mean)); });
      for (auto entry = first; entry != last; ++entry)
        chosen[entry->second] = nearest->second;
    }
  return chosen;
}
} // namespace

std::uint64_t grid_box_of(const SurfacePoint &point, const Bounds<3> &box, double spacing)
{
  // The odd offset keeps round coordinates away from where round-off would part them.
  std::uint64_t number = 0;
  for (int d = 0; d < 3; ++d)
    number = number << 21 | static_cast<std::uint64_t>((point[d] - box.lower[d]) / spacing + 0.371);
  return number;
}

Surface merged(const Surface &surface, const std::vector<VertexKey> &keys)
{
  constexpr unsigned          unused = ~0U;
  const std::vector<unsigned> chosen = representatives(surface.vertices, keys);
  std::vector<unsigned>       new_vertex(surface.vertices.size(), unused), new_patch(surface.patches.size(), unused);
  const auto renumber = [](unsigned &index, std::vector<unsigned> &numbers, const auto &from, auto &to) {
    if (numbers[index] == unused)
      {
        numbers[index] = static_cast<unsigned>(to.size());
        to.push_back(from[index]);
      }
    index = numbers[index];
  };

  Surface result{.box = surface.box};
  for (Surface::Triangle triangle : surface.triangles)
    {
      for (unsigned &corner : triangle.corners)
        corner = chosen[corner];
      if (triangle.is_collapsed())
        continue;
      for (unsigned &corner : triangle.corners)
        renumber(corner, new_vertex, surface.vertices, result.vertices);
      renumber(triangle.patch, new_patch, surface.patches, result.patches);
      result.triangles.push_back(triangle);
    }
  return result;
}

std::string surface_json(const std::vector<SurfaceFace> &faces, bool has_values, std::size_t most_bytes)
{
  // A closed surface has half as many vertices as triangles, and the cracks take some more.
  const std::size_t wanted  = most_bytes / (has_values ? 17 : 15);
  Surface           surface = simplified(surface_of(facets_of(faces, has_values, wanted)), has_values, most_bytes);
  std::ranges::stable_sort(surface.triangles, {}, &Surface::Triangle::patch);

  // Single precision suffices for places and values that are scaled to lie between 0 and 1.
  Bounds<1> range;
  for (const SurfacePoint &vertex : surface.vertices)
    range.add({vertex[3]});
  const double       low = surface.vertices.empty() ? 0 : range.lower[0], high = std::max(low, range.upper[0]);
  std::vector<float> places, values;
  for (const SurfacePoint &vertex : surface.vertices)
    {
      for (int d = 0; d < 3; ++d)
        places.push_back(static_cast<float>((vertex[d] - surface.box.lower[d]) / surface.box.diameter()));
      if (has_values)
        values.push_back(high > low ? static_cast<float>((vertex[3] - low) / (high - low)) : 0);
    }

  std::vector<std::uint16_t> corners;
  std::vector<std::int32_t>  patches;
  for (const Surface::Patch &patch : surface.patches)
    patches.insert(patches.end(), {0, patch.region, patch.boundary});
  for (const Surface::Triangle &triangle : surface.triangles)
    {
      corners.insert(corners.end(), triangle.corners.begin(), triangle.corners.end());
      ++patches[3 * triangle.patch];
    }
  return fmt::format(R"({{"lower": [{}], "size": {}, "low": {}, "high": {},
"places": "{}",
"values": "{}",
"corners": "{}",
"patches": "{}"}})",
                     fmt::join(surface.box.lower, ", "), surface.box.diameter(), low, high, base64_of(places),
                     base64_of(values), base64_of(corners), base64_of(patches));
}
} // namespace hpgoal
