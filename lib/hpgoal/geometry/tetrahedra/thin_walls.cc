#include <hpgoal/geometry/tetrahedra/thin_walls.h>

#include <set>

namespace hpgoal::reading
{
namespace
{
/// A wall is thin for an edge that is this many times as long as the wall is thick.
constexpr double long_in_thicknesses = 2;
/// Its thickness changes along the edge by less than this factor. Faces that meet at an angle are no wall.
constexpr double most_taper = 2;

/// From the middle of the edge to half way between the two surfaces, if they form a thin wall.
std::optional<Point<3>> way_to_middle(const Point<3> &from, const Surface &at_from, const Point<3> &to,
                                      const Surface &at_to)
{
  const Point<3>        middle = 0.5 * (from + to);
  std::vector<Point<3>> on_first{middle, to}, on_second{middle, from};
  at_from.project(on_first);
  at_to.project(on_second);
  const auto [thinnest, thickest] =
      std::minmax({norm(on_first[0] - on_second[0]), norm(on_first[1] - to), norm(on_second[1] - from)});
  if (!(thickest < most_taper * thinnest && long_in_thicknesses * thickest < norm(to - from)))
    return std::nullopt;
  return 0.5 * (on_first[0] + on_second[0]) - middle;
}
} // namespace

void bend_edges_in_thin_walls(DraftMesh &mesh)
{
  std::vector<std::set<int>> curved_at(mesh.raw.nodes.size());
  for (const auto &[nodes, element] : mesh.triangles)
    if (const int surface = mesh.raw.elements[element].entity; !mesh.parts.surface(surface).is_flat())
      for (const unsigned node : nodes)
        curved_at[node].insert(surface);

  std::set<DraftMesh::Ends> crossing;
  for (const DraftMesh::Cell &cell : mesh.cells)
    for (const auto &[first, second] : tetrahedron_edges)
      if (const std::set<int> &a = curved_at[cell.nodes[first]], &b = curved_at[cell.nodes[second]];
          !a.empty() && !b.empty() && std::ranges::find_first_of(a, b) == a.end())
        crossing.insert(DraftMesh::ends(cell.nodes[first], cell.nodes[second]));

  for (const auto &[a, b] : crossing)
    {
      const DraftMesh::Edge  *edge   = mesh.edge(a, b);
      std::optional<Point<3>> normal = Point<3>{};
      if (edge != nullptr)
        normal = edge->curve != 0 ? std::nullopt : mesh.parts.surface(edge->surface).plane_normal();
      if (!normal)
        continue;
      if (const std::optional<Point<3>> way =
              way_to_middle(mesh.raw.nodes[a], mesh.parts.surface(*curved_at[a].begin()), mesh.raw.nodes[b],
                            mesh.parts.surface(*curved_at[b].begin())))
        mesh.edges[{a, b}].bend.coefficients = {4 * (*way - dot(*way, *normal) * *normal)};
    }
}
} // namespace hpgoal::reading
