#include <hpgoal/geometry/tetrahedra/cavity.h>
#include <hpgoal/geometry/tetrahedra/cell_score.h>
#include <hpgoal/geometry/tetrahedra/repairs.h>
#include <hpgoal/geometry/tetrahedra/untangle.h>

namespace hpgoal::reading
{
namespace
{
/// Each pass visits the poor cells near which something has changed. The very first adds no nodes.
constexpr int most_passes = 5;
/// Where no repair helps, the bent edge is halved, which leaves a quarter of its bend. A cusp stays pinched for ever.
constexpr int most_halvings = 5;
/// A mesh is given up unless each pass leaves at most this share of the bad cells, or only a few.
constexpr double slowest_progress = 0.5, few_bad_cells = 10;

class Untangler
{
public:
  Untangler(DraftMesh &to_repair, std::size_t n_settled) : mesh(to_repair), last_change(n_settled, -1) {}

  std::vector<unsigned> cells_below(double distortion) const
  {
    std::vector<unsigned> found;
    for (unsigned c = 0; c < mesh.cells.size(); ++c)
      if (is_below(c, distortion))
        found.push_back(c);
    return found;
  }

  /// Returns whether another pass may help.
  bool repair_poor_cells()
  {
    bool has_changed = ++pass == 1;
    for (const unsigned c : cells_below(poor_distortion))
      {
        last_change.resize(mesh.raw.nodes.size(), pass);
        const DraftMesh::Nodes nodes = mesh.cells[c].nodes;
        if (std::ranges::any_of(nodes, [&](unsigned node) { return last_change[node] >= pass - 1; }) && is_poor(c) &&
            repair(c))
          {
            has_changed = true;
            for (const unsigned node : nodes)
              last_change[node] = pass;
          }
      }
    return has_changed;
  }

  /// Returns whether there were any.
  bool halve_edges_of_bad_cells()
  {
    const std::size_t n_nodes = mesh.raw.nodes.size();
    for (const unsigned c : cells_below(bad_distortion))
      if (const std::optional<DraftMesh::Ends> edge = mesh.most_bent_edge(mesh.cells[c].nodes);
          edge && !mesh.cells[c].is_gone)
        for (const DraftMesh::Ends &twin : mesh.with_twins(*edge))
          mesh.halve(twin, DraftMesh::NewEdges::straight);
    return mesh.raw.nodes.size() > n_nodes;
  }

private:
  bool is_below(unsigned c, double distortion) const
  {
    return !mesh.cells[c].is_gone && distortion_of(mesh, mesh.cells[c].nodes) < distortion;
  }

  bool is_poor(unsigned c) const { return is_below(c, poor_distortion); }

  /// Tries the changes that cost no cells first. Returns whether anything has changed.
  bool repair(unsigned c)
  {
    if (flip_best(mesh, c))
      return true;
    bool                   has_moved = false;
    const DraftMesh::Nodes nodes     = mesh.cells[c].nodes;
    for (const unsigned node : nodes)
      has_moved = (is_poor(c) && move_to_best_place(mesh, {node, node})) || has_moved;
    for (const auto &[a, b] : tetrahedron_edges)
      has_moved = (is_poor(c) && move_to_best_place(mesh, DraftMesh::ends(nodes[a], nodes[b]))) || has_moved;
    return (pass > 1 && is_poor(c) && (refill_cavity(mesh, c, gain_for_new_node) || add_best_node(mesh, c))) ||
           has_moved;
  }

  DraftMesh &mesh;
  int        pass = 0;
  /// For each node, the last pass in which a cell at it was repaired.
  std::vector<int> last_change;
};
} // namespace

std::vector<unsigned> untangle(DraftMesh &mesh, std::size_t n_settled)
{
  Untangler  untangler(mesh, n_settled);
  const auto n_bad    = [&] { return static_cast<double>(untangler.cells_below(bad_distortion).size()); };
  double     most_bad = 1.2 * n_bad();
  for (int halvings = 0;; ++halvings)
    {
      for (int pass = 0; pass < most_passes && untangler.repair_poor_cells(); ++pass)
        {
          if (n_bad() > std::max(most_bad, few_bad_cells))
            return untangler.cells_below(bad_distortion);
          most_bad *= slowest_progress;
        }
      if (halvings == most_halvings || !untangler.halve_edges_of_bad_cells())
        return untangler.cells_below(bad_distortion);
    }
}
} // namespace hpgoal::reading
