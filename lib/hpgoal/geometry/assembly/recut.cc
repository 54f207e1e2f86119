#include <hpgoal/geometry/assembly/recut.h>

#include <unordered_map>
#include <unordered_set>

namespace hpgoal::reading
{
namespace
{
/// The sines of the angles of a polygon, which are positive where it is convex.
std::vector<double> sines_of(const RawMesh &mesh, const std::vector<unsigned> &corners)
{
  const std::size_t   n = corners.size();
  std::vector<double> sines;
  double              area = 0;
  for (std::size_t k = 0; k < n; ++k)
    {
      const Point<3> forward = mesh.nodes[corners[(k + 1) % n]] - mesh.nodes[corners[k]];
      const Point<3> back    = mesh.nodes[corners[(k + n - 1) % n]] - mesh.nodes[corners[k]];
      area += cross(forward, back)[2];
      sines.push_back(cross(forward, back)[2] / (norm(forward) * norm(back)));
    }
  if (area < 0)
    for (double &sine : sines)
      sine = -sine;
  return sines;
}

double least_sine(const RawMesh &mesh, const std::vector<unsigned> &corners)
{
  return std::ranges::min(sines_of(mesh, corners));
}

Key edge_key(unsigned a, unsigned b)
{
  return key_of(std::array{a, b}.data(), 3);
}

struct Pair
{
  double                quality;
  unsigned              first, second;
  std::vector<unsigned> corners;
};

std::vector<Pair> good_pairs(const RawMesh &mesh)
{
  std::unordered_set<Key, KeyHash> lines;
  for (const Element &element : mesh.elements)
    if (element.shape == Shape::line)
      lines.insert(key_of(element));

  // Two chords of one smooth curve meet at an obtuse angle, which bending will open to 180 degrees.
  const auto may_be_smooth = [&](unsigned before, unsigned corner, unsigned after) {
    const Point<3> a = mesh.nodes[before] - mesh.nodes[corner], b = mesh.nodes[after] - mesh.nodes[corner];
    return lines.contains(edge_key(before, corner)) && lines.contains(edge_key(corner, after)) &&
           dot(a, b) < -0.55 * norm(a) * norm(b);
  };

  std::vector<Pair>                                               pairs;
  std::unordered_map<Key, std::pair<unsigned, unsigned>, KeyHash> apex_at_edge;
  for (unsigned e = 0; e < mesh.elements.size(); ++e)
    for (int k = 0; k < 3 && mesh.elements[e].shape == Shape::triangle; ++k)
      {
        const std::vector<unsigned> &nodes = mesh.elements[e].nodes;
        const unsigned               a = nodes[k], b = nodes[(k + 1) % 3], apex = nodes[(k + 2) % 3];
        const auto [entry, is_new]     = apex_at_edge.try_emplace(edge_key(a, b), e, apex);
        const auto [other, other_apex] = entry->second;
        if (is_new || lines.contains(entry->first) || mesh.elements[other].entity != mesh.elements[e].entity ||
            may_be_smooth(apex, a, other_apex) || may_be_smooth(apex, b, other_apex))
          continue;
        const std::vector<unsigned> corners{a, other_apex, b, apex};
        const double                quality = least_sine(mesh, corners);
        if (quality > std::min({0.6, least_sine(mesh, nodes), least_sine(mesh, mesh.elements[other].nodes)}))
          pairs.push_back({quality, other, e, corners});
      }
  return pairs;
}
} // namespace

void pair_triangles(RawMesh &mesh)
{
  std::vector<Pair> pairs = good_pairs(mesh);
  // Rounded, so that round-off does not decide between equals.
  std::ranges::stable_sort(pairs, {}, [](const Pair &pair) { return -std::round(1e4 * pair.quality); });
  for (const Pair &pair : pairs)
    if (Element &first = mesh.elements[pair.first], &second = mesh.elements[pair.second];
        first.nodes.size() == 3 && second.nodes.size() == 3)
      {
        first.shape = Shape::quadrilateral;
        first.nodes = pair.corners;
        second.nodes.clear();
      }
  std::erase_if(mesh.elements, [](const Element &element) { return element.nodes.empty(); });
}

void cut_concave_quadrilaterals(RawMesh &mesh)
{
  if (mesh.dim() != 2)
    return;
  for (std::size_t e = 0, n = mesh.elements.size(); e < n; ++e)
    if (Element element = mesh.elements[e]; element.shape == Shape::quadrilateral && element.is_linear())
      {
        const std::vector<double> sines   = sines_of(mesh, element.nodes);
        const std::size_t         k       = std::ranges::min_element(sines) - sines.begin();
        const auto                at      = [&](int step) { return element.nodes[(k + step) % 4]; };
        const Point<3>            x       = mesh.nodes[at(0)];
        const bool                is_flat = sines[k] < 1e-5 && dot(mesh.nodes[at(1)] - x, mesh.nodes[at(3)] - x) < 0;
        // With two reflex angles the quadrilateral crosses itself, which no cut repairs.
        if ((sines[k] < 0 || is_flat) && std::ranges::count_if(sines, [](double sine) { return sine > 0; }) >= 3)
          {
            const std::vector<unsigned> first{at(0), at(1), at(2)}, second{at(0), at(2), at(3)};
            element.shape    = Shape::triangle;
            element.nodes    = first;
            mesh.elements[e] = element;
            element.nodes    = second;
            mesh.elements.push_back(element);
          }
      }
}

void cut_at_centre(RawMesh &mesh, unsigned element)
{
  const Element  whole  = mesh.elements[element];
  const unsigned centre = mesh.nodes.size();
  Point<3>       offset{};
  for (const unsigned node : whole.nodes)
    offset = offset + (mesh.nodes[node] - mesh.nodes[whole.nodes[0]]);
  mesh.nodes.push_back(mesh.nodes[whole.nodes[0]] + (1. / whole.nodes.size()) * offset);

  mesh.elements[element].nodes[0] = centre;
  for (std::size_t k = 1; k < whole.nodes.size(); ++k)
    mesh.elements.emplace_back(whole).nodes[k] = centre;
}
} // namespace hpgoal::reading
