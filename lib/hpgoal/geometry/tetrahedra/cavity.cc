#include <hpgoal/geometry/tetrahedra/cavity.h>
#include <hpgoal/geometry/tetrahedra/cell_score.h>

#include <utility>

namespace hpgoal::reading
{
namespace
{
constexpr std::size_t most_cells_in_cavity = 30;
/// The node is moved to its best place only in this many of the best cavities.
constexpr std::size_t n_cavities_to_improve = 3;
/// The cavity grows through each wall whose new cell is worse than this.
constexpr double tolerated_badness = 0.05;
/// A new node starts at these multiples of a bend from the middle of its chord. The tangents at the ends of an arc
/// meet at a little more than 2.
constexpr std::array depths_in_bends{3., 6., 12., -3.};

class Cavity
{
public:
  struct Wall
  {
    /// What joins the wall to the new node.
    DraftMesh::Cell cell;
    double          badness = 0;
    /// The old cell behind it, if the cavity may take that.
    std::optional<unsigned> behind;
  };

  /// The new node is the last of the mesh.
  Cavity(const DraftMesh &in, unsigned first_cell)
      : start(in.raw.nodes.back()), mesh(&in), node(static_cast<unsigned>(in.raw.nodes.size() - 1))
  {
    take(first_cell);
  }

  /// Takes the cell behind the worst wall. Returns false if no wall is bad and can go.
  bool grow()
  {
    for (;;)
      {
        Wall *worst = nullptr;
        for (auto &[corners, wall] : walls)
          if (wall.behind && wall.badness > (worst != nullptr ? worst->badness : tolerated_badness))
            worst = &wall;
        if (worst == nullptr || old_cells.size() == most_cells_in_cavity)
          return false;
        if (const unsigned next = std::exchange(worst->behind, std::nullopt).value_or(0); stays_a_ball_with(next))
          {
            take(next);
            return true;
          }
      }
  }

  std::vector<DraftMesh::Cell> new_cells() const
  {
    std::vector<DraftMesh::Cell> cells;
    cells.reserve(walls.size());
    for (const auto &[corners, wall] : walls)
      cells.push_back(wall.cell);
    return cells;
  }

  double new_badness() const
  {
    double sum = 0;
    for (const auto &[corners, wall] : walls)
      sum += wall.badness;
    return sum;
  }

  Point<3>                     start;
  std::vector<unsigned>        old_cells;
  std::vector<DraftMesh::Ends> lost_edges;
  double                       old_badness = 0;

private:
  static DraftMesh::Triangle opposite(const DraftMesh::Nodes &nodes, int k)
  {
    return DraftMesh::triangle(nodes[(k + 1) % 4], nodes[(k + 2) % 4], nodes[(k + 3) % 4]);
  }

  bool has_wall_with(unsigned a, unsigned b) const
  {
    return std::ranges::any_of(walls, [&](const auto &wall) {
      return std::ranges::count(wall.first, a) > 0 && std::ranges::count(wall.first, b) > 0;
    });
  }

  /// The vertices of a cell that lie opposite walls, and then the others.
  std::pair<std::vector<unsigned>, std::vector<unsigned>> vertices_by_wall(unsigned c) const
  {
    std::pair<std::vector<unsigned>, std::vector<unsigned>> vertices;
    for (int k = 0; k < 4; ++k)
      (walls.contains(opposite(mesh->cells[c].nodes, k)) ? vertices.first : vertices.second)
          .push_back(mesh->cells[c].nodes[k]);
    return vertices;
  }

  /// The cell must touch the cavity only in one or two walls. No node, and nothing of the model, may be lost.
  bool stays_a_ball_with(unsigned c) const
  {
    const auto [outer, inner] = vertices_by_wall(c);
    for (int k = 0; k < 4; ++k)
      if (const DraftMesh::Triangle face = opposite(mesh->cells[c].nodes, k);
          walls.contains(face) && mesh->triangles.contains(face))
        return false;
    const DraftMesh::Edge *lost = outer.size() == 2 ? mesh->edge(inner[0], inner[1]) : nullptr;
    return outer.size() <= 2 && !has_wall_with(outer.front(), outer.back()) &&
           (lost == nullptr || (lost->curve == 0 && lost->surface == 0));
  }

  void take(unsigned c)
  {
    const DraftMesh::Cell &cell = mesh->cells[c];
    if (const auto [outer, inner] = vertices_by_wall(c); outer.size() == 2)
      lost_edges.push_back(DraftMesh::ends(inner[0], inner[1]));
    old_cells.push_back(c);
    old_badness += badness_of(*mesh, cell.nodes);
    for (int k = 0; k < 4; ++k)
      if (const DraftMesh::Triangle face = opposite(cell.nodes, k); walls.erase(face) == 0)
        {
          Wall &wall         = walls[face];
          wall.cell          = cell;
          wall.cell.nodes[k] = node;
          wall.badness       = badness_of(*mesh, wall.cell.nodes);
          for (const unsigned other : mesh->cells_around(face[0], face[1]))
            if (other != c && std::ranges::count(mesh->cells[other].nodes, face[2]) > 0 &&
                !mesh->triangles.contains(face))
              wall.behind = other;
        }
  }

  const DraftMesh                    *mesh;
  unsigned                            node;
  std::map<DraftMesh::Triangle, Wall> walls;
};

/// Off each edge that follows the model, and from there half way to the middle of the cell.
std::vector<Point<3>> starting_places(const DraftMesh &mesh, const DraftMesh::Nodes &nodes)
{
  Point<3> centre{};
  for (const unsigned node : nodes)
    centre = centre + 0.25 * mesh.raw.nodes[node];
  std::vector<Point<3>> places{centre};
  for (const auto &[a, b] : tetrahedron_edges)
    if (const DraftMesh::Edge *edge = mesh.edge(nodes[a], nodes[b]);
        edge != nullptr && (edge->curve != 0 || edge->surface != 0) && edge->bend.degree() > 1)
      for (const double depth : depths_in_bends)
        {
          const Point<3> middle = 0.5 * (mesh.raw.nodes[nodes[a]] + mesh.raw.nodes[nodes[b]]);
          const Point<3> off    = depth * edge->bend(0.5, 0.5);
          Point<3>       inward = centre - middle;
          inward                = inward - (dot(inward, off) / dot(off, off)) * off;
          places.push_back(middle + off + std::min(0.5, norm(off) / norm(inward)) * inward);
          places.push_back(middle + off + inward);
        }
  return places;
}
} // namespace

bool refill_cavity(DraftMesh &mesh, unsigned cell, double least_gain)
{
  const auto node = static_cast<unsigned>(mesh.raw.nodes.size());
  mesh.raw.nodes.emplace_back();
  std::vector<Cavity> cavities;
  for (const Point<3> &start : starting_places(mesh, mesh.cells[cell].nodes))
    {
      mesh.raw.nodes[node] = start;
      Cavity &cavity       = cavities.emplace_back(mesh, cell);
      while (cavity.grow())
        continue;
      if (cavity.new_badness() < tolerated_badness)
        break;
    }
  std::ranges::stable_sort(cavities, {}, [](const Cavity &each) { return each.new_badness() - each.old_badness; });

  const Cavity *best = nullptr;
  Point<3>      best_place{};
  for (const Cavity &cavity : std::span(cavities).first(std::min(cavities.size(), n_cavities_to_improve)))
    {
      mesh.raw.nodes[node] = cavity.start;
      if (const Move move = best_move(mesh, {{node, node}}, cavity.new_cells());
          cavity.old_badness - move.badness > least_gain)
        {
          least_gain = cavity.old_badness - move.badness;
          best_place = cavity.start + move.by;
          best       = &cavity;
        }
    }
  if (best == nullptr)
    {
      mesh.raw.nodes.pop_back();
      return false;
    }
  mesh.raw.nodes[node] = best_place;
  mesh.cells_at.emplace_back();
  mesh.replace(best->old_cells, best->new_cells());
  for (const DraftMesh::Ends &lost : best->lost_edges)
    mesh.edges.erase(lost);
  return true;
}
} // namespace hpgoal::reading
