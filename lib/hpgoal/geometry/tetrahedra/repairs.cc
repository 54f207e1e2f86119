#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/tetrahedra/cell_score.h>
#include <hpgoal/geometry/tetrahedra/repairs.h>

namespace hpgoal::reading
{
namespace
{
using Cells = std::vector<DraftMesh::Cell>;
using Ends  = DraftMesh::Ends;

DraftMesh::Cell with_node(DraftMesh::Cell cell, unsigned old_node, unsigned new_node)
{
  std::ranges::replace(cell.nodes, old_node, new_node);
  return cell;
}

bool has_node(const DraftMesh::Cell &cell, unsigned node)
{
  return std::ranges::count(cell.nodes, node) > 0;
}

Cells cells_numbered(const DraftMesh &mesh, const std::vector<unsigned> &numbers)
{
  Cells cells(numbers.size());
  std::ranges::transform(numbers, cells.begin(), [&](unsigned c) { return mesh.cells[c]; });
  return cells;
}

double total_badness(const DraftMesh &mesh, const Cells &cells, double stop_above = INFINITY)
{
  double sum = 0;
  for (std::size_t k = 0; k < cells.size() && sum <= stop_above; ++k)
    sum += badness_of(mesh, cells[k].nodes);
  return sum;
}

/// The surface on which an edge may be flipped or split, or 0 inside a region. Nothing if it must stay as it is.
std::optional<int> room_of(const DraftMesh &mesh, unsigned a, unsigned b)
{
  const DraftMesh::Edge *edge = mesh.edge(a, b);
  if (edge != nullptr &&
      (edge->curve != 0 || mesh.is_frozen(edge->surface) || (edge->surface != 0 && is_discrete(2, edge->surface))))
    return std::nullopt;
  return edge != nullptr ? edge->surface : 0;
}

/// The third nodes of the surface's triangles at an edge.
std::vector<unsigned> beside_on_surface(const DraftMesh &mesh, unsigned a, unsigned b, const Cells &around)
{
  std::vector<unsigned> thirds;
  for (const DraftMesh::Cell &cell : around)
    for (const unsigned node : cell.nodes)
      if (mesh.triangles.contains(DraftMesh::triangle(a, b, node)) && std::ranges::count(thirds, node) == 0)
        thirds.push_back(node);
  return thirds;
}

/// The normal of the plane in which an edge or node must stay, or zero inside a region. Nothing if it may not move.
std::optional<Point<3>> freedom_of(const DraftMesh &mesh, const Ends &at, const Cells &cells)
{
  std::optional<Point<3>> normal = Point<3>{};
  for (const DraftMesh::Cell &cell : cells)
    for (const unsigned other : cell.nodes)
      if (const DraftMesh::Edge *edge =
              at.first == at.second || other == at.second ? mesh.edge(at.first, other) : nullptr;
          edge != nullptr && (edge->curve != 0 || edge->surface != 0))
        {
          normal = edge->curve != 0 || (mesh.is_frozen(edge->surface))
                       ? std::nullopt
                       : mesh.parts.surface(edge->surface).plane_normal();
          if (!normal)
            return std::nullopt;
        }
  return normal;
}

/// New cells in the place of old ones, which lose their `inner` edge or face, or have a node put into it.
struct Repair
{
  std::vector<unsigned> inner, old_cells;
  Cells                 new_cells;
  /// On a surface.
  std::map<Ends, DraftMesh::Edge> new_edges;
  Point<3>                        new_place{};
  double                          gain = 0;
};

/// Puts the new edges of a repair into the mesh for a while.
class TrialEdges
{
public:
  TrialEdges(DraftMesh &in, Repair &of) : mesh(in), repair(of)
  {
    for (auto &[at, edge] : of.new_edges)
      {
        mesh.edges[at] = edge;
        mesh.fit(at);
        edge = mesh.edges[at];
      }
  }
  TrialEdges(const TrialEdges &)            = delete;
  TrialEdges &operator=(const TrialEdges &) = delete;
  ~TrialEdges()
  {
    for (const auto &[at, edge] : repair.new_edges)
      mesh.edges.erase(at);
  }

private:
  DraftMesh    &mesh;
  const Repair &repair;
};

/// Joins `apex` to the outer faces of the old cells, which lie opposite the inner nodes.
void consider_flip(DraftMesh &mesh, Repair flip, unsigned apex, double before, Repair &best)
{
  for (const DraftMesh::Cell &cell : cells_numbered(mesh, flip.old_cells))
    {
      if (has_node(cell, apex))
        continue;
      for (const unsigned node : flip.inner)
        flip.new_cells.push_back(with_node(cell, node, apex));
      // A new edge must not be there already.
      for (const unsigned node : cell.nodes)
        if (const std::vector<unsigned> around = mesh.cells_around(apex, node);
            !around.empty() && (flip.new_edges.contains(DraftMesh::ends(apex, node)) ||
                                std::ranges::find_first_of(around, flip.old_cells) == around.end()))
          return;
    }
  if (flip.new_cells.empty())
    return;
  {
    const TrialEdges edges(mesh, flip);
    flip.gain = before - total_badness(mesh, flip.new_cells, before - best.gain);
  }
  if (flip.gain > best.gain)
    best = std::move(flip);
}

void consider_flips_of_edge(DraftMesh &mesh, unsigned a, unsigned b, int surface, Repair &best)
{
  Repair             flip{{a, b}, mesh.cells_around(a, b)};
  const Cells        shell  = cells_numbered(mesh, flip.old_cells);
  const double       before = total_badness(mesh, shell);
  std::set<unsigned> apexes;
  if (surface == 0)
    for (const DraftMesh::Cell &cell : shell)
      apexes.insert(cell.nodes.begin(), cell.nodes.end());
  else if (const std::vector<unsigned> thirds = beside_on_surface(mesh, a, b, shell);
           thirds.size() == 2 && mesh.cells_around(thirds[0], thirds[1]).empty())
    {
      flip.new_edges[DraftMesh::ends(thirds[0], thirds[1])].surface = surface;
      apexes.insert(thirds.begin(), thirds.end());
    }
  for (const unsigned apex : apexes)
    if (apex != a && apex != b)
      consider_flip(mesh, flip, apex, before, best);
}

/// The new node starts in the middle of the inner nodes. The mesh must have a spare node at its end.
void consider_insertion(DraftMesh &mesh, Repair insertion, int surface, Repair &best)
{
  const auto                   node   = static_cast<unsigned>(mesh.raw.nodes.size() - 1);
  const std::vector<unsigned> &inner  = insertion.inner;
  const Cells                  old    = cells_numbered(mesh, insertion.old_cells);
  const double                 before = total_badness(mesh, old);
  if (before <= best.gain)
    return;
  std::vector<Point<3>> place(1);
  for (const unsigned replaced : inner)
    {
      place[0] = place[0] + (1. / static_cast<double>(inner.size())) * mesh.raw.nodes[replaced];
      for (const DraftMesh::Cell &cell : old)
        insertion.new_cells.push_back(with_node(cell, replaced, node));
    }
  if (const DraftMesh::Edge *edge = inner.size() == 2 ? mesh.edge(inner[0], inner[1]) : nullptr)
    place[0] = place[0] + edge->bend(0.5, 0.5);
  if (surface != 0)
    {
      mesh.parts.surface(surface).project(place);
      for (const std::vector<unsigned> &others : {inner, beside_on_surface(mesh, inner[0], inner[1], old)})
        for (const unsigned other : others)
          insertion.new_edges[{other, node}].surface = surface;
    }

  mesh.raw.nodes[node] = place[0];
  {
    const TrialEdges              edges(mesh, insertion);
    const std::optional<Point<3>> normal = freedom_of(mesh, {node, node}, insertion.new_cells);
    const Move                    move   = normal ? best_move(mesh, {{node, node}, *normal}, insertion.new_cells)
                                                  : Move{.badness = total_badness(mesh, insertion.new_cells)};
    insertion.new_place                  = place[0] + move.by;
    insertion.gain                       = before - move.badness;
  }
  if (insertion.gain > best.gain)
    best = std::move(insertion);
}
} // namespace

bool move_to_best_place(DraftMesh &mesh, const Ends &at)
{
  const Cells                   cells  = cells_numbered(mesh, mesh.cells_around(at.first, at.second));
  const std::optional<Point<3>> normal = freedom_of(mesh, at, cells);
  if (!normal)
    return false;
  const Move best = best_move(mesh, {at, *normal}, cells);
  if (!(best.gain > least_repair_gain))
    return false;
  std::vector<Point<3>> *bend = at.first == at.second ? nullptr : &mesh.edges[at].bend.coefficients;
  if (bend != nullptr && bend->empty())
    bend->emplace_back();
  Point<3> &moved = bend != nullptr ? bend->front() : mesh.raw.nodes[at.first];
  moved           = moved + best.by;
  return true;
}

bool flip_best(DraftMesh &mesh, unsigned cell)
{
  const DraftMesh::Nodes nodes = mesh.cells[cell].nodes;
  Repair                 best{.gain = least_repair_gain};
  for (const auto &[a, b] : tetrahedron_edges)
    if (const std::optional<int> surface = room_of(mesh, nodes[a], nodes[b]))
      consider_flips_of_edge(mesh, nodes[a], nodes[b], *surface, best);
  for (int k = 0; k < 4; ++k)
    if (const DraftMesh::Triangle face =
            DraftMesh::triangle(nodes[(k + 1) % 4], nodes[(k + 2) % 4], nodes[(k + 3) % 4]);
        !mesh.triangles.contains(face))
      for (const unsigned other : mesh.cells_around(face[0], face[1]))
        if (other != cell && has_node(mesh.cells[other], face[2]))
          consider_flip(mesh, {{face.begin(), face.end()}, {cell, other}}, nodes[k],
                        total_badness(mesh, cells_numbered(mesh, {cell, other})), best);
  if (best.new_cells.empty())
    return false;

  mesh.replace(best.old_cells, best.new_cells);
  if (!best.new_edges.empty())
    mesh.flip_triangles({best.inner[0], best.inner[1]}, best.new_edges.begin()->first);
  if (best.inner.size() == 2)
    mesh.edges.erase(DraftMesh::ends(best.inner[0], best.inner[1]));
  mesh.edges.merge(best.new_edges);
  return true;
}

bool add_best_node(DraftMesh &mesh, unsigned cell)
{
  const DraftMesh::Nodes nodes = mesh.cells[cell].nodes;
  const auto             node  = static_cast<unsigned>(mesh.raw.nodes.size());
  mesh.raw.nodes.emplace_back();
  Repair best{.gain = gain_for_new_node};
  for (const auto &[a, b] : tetrahedron_edges)
    if (const std::optional<int> surface = room_of(mesh, nodes[a], nodes[b]))
      consider_insertion(mesh, {{nodes[a], nodes[b]}, mesh.cells_around(nodes[a], nodes[b])}, *surface, best);
  consider_insertion(mesh, {{nodes.begin(), nodes.end()}, {cell}}, 0, best);
  if (best.new_cells.empty())
    {
      mesh.raw.nodes.pop_back();
      return false;
    }

  mesh.raw.nodes[node] = best.new_place;
  mesh.cells_at.emplace_back();
  mesh.edges.merge(best.new_edges);
  mesh.replace(best.old_cells, best.new_cells);
  if (best.inner.size() == 2)
    mesh.split_triangles(DraftMesh::ends(best.inner[0], best.inner[1]), node);
  return true;
}
} // namespace hpgoal::reading
