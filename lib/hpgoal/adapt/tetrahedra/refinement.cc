#include <hpgoal/adapt/tetrahedra/refinement.h>
#include <hpgoal/adapt/tetrahedra/tetrahedron_planner.h>

namespace hpgoal
{
namespace
{
/// An edge waits for one next to it that is this many times as long. A lower factor gives better shapes, and spreads
/// the refinement further.
constexpr double much_longer = 1.3;
/// A vertex counts as being in a layer if it falls short by less than this. Bisecting a spoke gains half a layer.
constexpr double part_of_layer = 0.6;
} // namespace

TetrahedronRefinement::TetrahedronRefinement(TetrahedronSplitter &of_mesh, SingularEdges singular_edges,
                                             std::vector<double> &vertex_layers)
    : mesh(of_mesh), singular(std::move(singular_edges)), layers(vertex_layers), wanted_layers(layers.size())
{
}

bool TetrahedronRefinement::is_spoke(unsigned from, unsigned to) const
{
  return singular.is_corner[from] || (singular.is_singular(from) && !singular.has(from, to));
}

void TetrahedronRefinement::split(unsigned from, unsigned to, double by)
{
  const auto inward = [](double share) { return std::log(share) / std::log(grading_ratio); };
  if (is_spoke(from, to) == is_spoke(to, from))
    layers.push_back(std::min(layers[from], layers[to]));
  else
    layers.push_back(is_spoke(from, to) ? layers[to] + inward(by) : layers[from] + inward(1 - by));
  wanted_layers.push_back(singular.has(from, to) ? std::max(wanted_layers[from], wanted_layers[to]) : 0);
  singular.add_vertex_between(from, to);
  mesh.split({from, to, by});
}

void TetrahedronRefinement::deepen(unsigned vertex, int more_layers)
{
  double outermost = INFINITY;
  for (const unsigned other : mesh.neighbours(vertex))
    if (is_spoke(vertex, other))
      outermost = std::min(outermost, layers[other]);
  wanted_layers[vertex] = std::isinf(outermost) ? 0 : std::ceil(outermost - 1 + part_of_layer) + more_layers;
}

void TetrahedronRefinement::bisect(std::vector<Edge> edges)
{
  std::ranges::sort(edges, {}, [&](const Edge &edge) { return std::pair(mesh.length(edge), edge); });
  while (!edges.empty())
    if (const Edge edge = edges.back(); !mesh.has_edge(edge))
      edges.pop_back();
    else if (const Edge longest = mesh.longest_near(edge); mesh.length(longest) > much_longer * mesh.length(edge))
      edges.push_back(longest);
    else
      split(edge.first, edge.second, 0.5);
}

auto TetrahedronRefinement::spokes_short_of(double layer) const -> std::vector<Edge>
{
  std::vector<Edge> spokes;
  for (unsigned vertex = 0; vertex < layers.size(); ++vertex)
    if (wanted_layers[vertex] > 0)
      for (const unsigned other : mesh.neighbours(vertex))
        if (is_spoke(vertex, other) && layers[other] + part_of_layer <= std::min(layer, wanted_layers[vertex]))
          spokes.emplace_back(vertex, other);
  // Taking the longest first puts the shorter diagonal into each quadrilateral that is cut off.
  std::ranges::sort(spokes, std::greater(), [&](const Edge &edge) { return std::pair(mesh.length(edge), edge); });
  return spokes;
}

void TetrahedronRefinement::grade()
{
  const int deepest = static_cast<int>(std::ranges::max(wanted_layers));
  for (int layer = 1; layer <= deepest; ++layer)
    {
      // An edge between two singularities is a spoke of both, and each gets a half.
      for (const auto &[from, to] : spokes_short_of(layer))
        if (is_spoke(to, from) && mesh.has_edge({from, to}))
          split(from, to, 0.5);
      for (const auto &[from, to] : spokes_short_of(layer))
        if (mesh.has_edge({from, to}))
          split(from, to, grading_ratio);
    }
}

double TetrahedronRefinement::layer_of(const std::array<unsigned, 4> &vertices) const
{
  double outermost = INFINITY;
  for (const unsigned vertex : vertices)
    if (!singular.is_singular(vertex))
      outermost = std::min(outermost, layers[vertex]);
  return std::isinf(outermost) ? 0 : outermost;
}
} // namespace hpgoal
