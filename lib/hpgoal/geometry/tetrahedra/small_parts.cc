#include <hpgoal/geometry/tetrahedra/small_parts.h>

#include <set>

namespace hpgoal::reading
{
namespace
{
/// A part is small if a cell at it has an edge of this many times its diameter.
constexpr double much_larger_cell = 8;

/// The nodes of each connected piece of these elements.
std::vector<std::vector<unsigned>> pieces_of(const std::vector<const Element *> &elements)
{
  std::map<unsigned, std::set<unsigned>> neighbours;
  for (const Element *element : elements)
    for (const unsigned node : element->nodes)
      neighbours[node].insert(element->nodes.begin(), element->nodes.end());
  std::vector<std::vector<unsigned>> pieces;
  while (!neighbours.empty())
    {
      std::vector<unsigned> &piece = pieces.emplace_back();
      for (std::vector<unsigned> open{neighbours.begin()->first}; !open.empty();)
        {
          const auto next = neighbours.extract(open.back());
          open.pop_back();
          if (next.empty())
            continue;
          piece.push_back(next.key());
          open.insert(open.end(), next.mapped().begin(), next.mapped().end());
        }
    }
  return pieces;
}
} // namespace

std::vector<FineSpot> spots_at_small_parts(const RawMesh &mesh, const std::function<bool(int surface)> &counts,
                                           double growth)
{
  std::vector<double>                                         longest_edge(mesh.nodes.size());
  std::map<std::pair<int, int>, std::vector<const Element *>> parts;
  for (const Element &element : mesh.elements)
    if (element.dim() == 3)
      {
        parts[{3, element.entity}].push_back(&element);
        for (const unsigned a : element.nodes)
          for (const unsigned b : element.nodes)
            longest_edge[a] = std::max(longest_edge[a], norm(mesh.nodes[a] - mesh.nodes[b]));
      }
    else if (element.dim() == 2 && counts(element.entity))
      for (const int group : element.groups)
        parts[{2, group}].push_back(&element);

  std::vector<FineSpot> spots;
  for (const auto &[key, elements] : parts)
    for (const std::vector<unsigned> &piece : pieces_of(elements))
      {
        Bounds<3> bounds;
        double    longest = 0;
        for (const unsigned node : piece)
          {
            bounds.add(mesh.nodes[node]);
            longest = std::max(longest, longest_edge[node]);
          }
        if (const double size = bounds.diameter(); longest > much_larger_cell * size)
          spots.push_back({0.5 * (bounds.lower + bounds.upper), size / 2, size / 2, growth});
      }
  return spots;
}
} // namespace hpgoal::reading
