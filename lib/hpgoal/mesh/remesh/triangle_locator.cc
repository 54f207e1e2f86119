#include <hpgoal/mesh/remesh/triangle_locator.h>

#include <span>

namespace hpgoal
{
namespace
{
struct Entry
{
  Point<2> centre;
  int      triangle;
};

void bisect(std::span<Entry> entries)
{
  if (entries.size() < 2)
    return;
  Bounds<2> box;
  for (const Entry &entry : entries)
    box.add(entry.centre);
  const Point<2>    extent = box.upper - box.lower;
  const int         d      = extent[1] > extent[0] ? 1 : 0;
  const std::size_t half   = entries.size() / 2;
  std::ranges::nth_element(entries, entries.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [d](const Entry &entry) { return std::pair(entry.centre[d], entry.triangle); });
  bisect(entries.first(half));
  bisect(entries.subspan(half));
}
} // namespace

void sort_triangles(TriangleMesh &mesh)
{
  std::vector<Entry> entries(mesh.triangles.size());
  for (int t = 0; t < mesh.n_triangles(); ++t)
    entries[t] = {mesh.centre(mesh.triangles[t]), t};
  bisect(entries);
  const std::vector<TriangleMesh::Triangle> unsorted = mesh.triangles;
  for (int t = 0; t < mesh.n_triangles(); ++t)
    mesh.triangles[t] = unsorted[entries[t].triangle];
}

TriangleLocator::TriangleLocator(const TriangleMesh &triangle_mesh)
    : mesh(triangle_mesh), boxes(4 * mesh.triangles.size())
{
  enclose(1, 0, mesh.n_triangles());
}

void TriangleLocator::enclose(int node, int first, int last)
{
  Bounds<2> &box = boxes[node];
  if (last - first == 1)
    {
      const CellMap<2> map = mesh.map(mesh.triangles[first]);
      for (const Point<2> &x : map.nodes)
        box.add(x);
      // An arc strays between its nodes.
      const double margin = (map.degree > 1 ? 0.1 * box.diameter() : 0) + 16 * box.round_off();
      box.add(box.lower - Point<2>{margin, margin});
      box.add(box.upper + Point<2>{margin, margin});
      return;
    }
  const int middle = (first + last) / 2;
  enclose(2 * node, first, middle);
  enclose(2 * node + 1, middle, last);
  for (const int child : {2 * node, 2 * node + 1})
    {
      box.add(boxes[child].lower);
      box.add(boxes[child].upper);
    }
}

struct TriangleLocator::Search
{
  Point<2>                x;
  std::optional<unsigned> label;
  Place                   best;
  /// The smallest of the best place's weights.
  double depth = -std::numeric_limits<double>::infinity();
};

void TriangleLocator::consider(int triangle, Search &search) const
{
  if (search.label && *search.label != mesh.triangles[triangle].label)
    return;
  const auto [a, b, c] = mesh.points(mesh.triangles[triangle]);
  const auto [r, s]    = solve_columns<2>({b - a, c - a}, search.x - a);
  if (const double depth = std::min({1 - r - s, r, s}); depth > search.depth)
    {
      search.best  = {triangle, {1 - r - s, r, s}};
      search.depth = depth;
    }
}

void TriangleLocator::descend(int node, int first, int last, Search &search) const
{
  if (search.depth >= 0 || !boxes[node].contains(search.x))
    return;
  if (last - first == 1)
    return consider(first, search);
  descend(2 * node, first, (first + last) / 2, search);
  descend(2 * node + 1, (first + last) / 2, last, search);
}

TriangleLocator::Place TriangleLocator::locate(const Point<2> &x, int guess, std::optional<unsigned> label) const
{
  Search search{x, label, {guess, {1, 0, 0}}};
  consider(guess, search);
  descend(1, 0, mesh.n_triangles(), search);
  return search.best;
}
} // namespace hpgoal
