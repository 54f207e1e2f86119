#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/tetrahedron_splitter.h>

#include <numeric>

namespace hpgoal
{
namespace
{
constexpr unsigned end_of_cells = ~0U;

/// As bezier::part_of(), with the number of the new vertex.
CoarseMesh<3>::Cell part_of_cell(const CoarseMesh<3>::Cell &cell, int dropped, int toward, double by, unsigned vertex)
{
  CoarseMesh<3>::Cell     part{.map = bezier::part_of(cell.map, dropped, toward, by), .label = cell.label};
  std::array<unsigned, 4> vertices{};
  for (int k = 0; k < 4; ++k)
    {
      const int place = k == dropped ? 3 : k < dropped ? k : k - 1;
      vertices[place] = k == dropped ? vertex : cell.vertices[cube_vertex_of[k]];
      if (k == toward)
        continue;
      part.face_labels[face_opposite[place]]  = cell.face_labels[face_opposite[k]];
      part.shape_errors[face_opposite[place]] = cell.shape_errors[face_opposite[k]];
    }
  part.vertices = as_collapsed_cube(vertices);
  return part;
}

TetrahedronSplitter::Origin origin_of_part(TetrahedronSplitter::Origin origin, int dropped, int toward, double by)
{
  origin.vertices[dropped] = (1 - by) * origin.vertices[dropped] + by * origin.vertices[toward];
  std::rotate(origin.vertices.begin() + dropped, origin.vertices.begin() + dropped + 1, origin.vertices.end());
  origin.is_whole = false;
  return origin;
}
} // namespace

TetrahedronSplitter::TetrahedronSplitter(CoarseMesh<3> first_mesh)
    : mesh(std::move(first_mesh)), origins(mesh.cells.size()), next_cell(mesh.cells.size()),
      cells_at(mesh.vertices.size()), is_periodic(mesh.domain.has_periodic_faces())
{
  std::iota(next_cell.begin(), next_cell.end(), 1U);
  next_cell.back() = end_of_cells;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      origins[c].cell = c;
      for (const unsigned vertex : tetrahedron_vertices(mesh.cells[c].vertices))
        cells_at[vertex].push_back(c);
    }
}

std::vector<unsigned> TetrahedronSplitter::cells_around(Edge edge) const
{
  std::vector<unsigned> around;
  for (const unsigned c : cells_at.at(edge.first))
    if (std::ranges::count(mesh.cells[c].vertices, edge.second) > 0)
      around.push_back(c);
  return around;
}

unsigned TetrahedronSplitter::split(const Split &edge)
{
  const auto            vertex = static_cast<unsigned>(mesh.vertices.size());
  const double          reach  = length({edge.from, edge.to});
  std::vector<Point<3>> places;
  cells_at.emplace_back();
  for (const unsigned c : cells_around({edge.from, edge.to}))
    {
      const std::array<unsigned, 4> old  = tetrahedron_vertices(mesh.cells[c].vertices);
      const int                     from = static_cast<int>(std::ranges::find(old, edge.from) - old.begin()),
                to                       = static_cast<int>(std::ranges::find(old, edge.to) - old.begin());
      const auto added                   = static_cast<unsigned>(mesh.cells.size());
      mesh.cells.push_back(part_of_cell(mesh.cells[c], from, to, edge.by, vertex));
      origins.push_back(origin_of_part(origins[c], from, to, edge.by));
      mesh.cells[c] = part_of_cell(mesh.cells[c], to, from, 1 - edge.by, vertex);
      origins[c]    = origin_of_part(origins[c], to, from, 1 - edge.by);
      next_cell.push_back(std::exchange(next_cell[c], added));

      // The first cell places the vertex, and the others follow to the bit, unless they lie across a period.
      const Point<3> own = mesh.cells[added].map.nodes.back();
      const auto same = std::ranges::find_if(places, [&](const Point<3> &x) { return norm(x - own) < 1e-3 * reach; });
      const Point<3> place           = same != places.end() ? *same : places.emplace_back(own);
      mesh.cells[c].map.nodes.back() = mesh.cells[added].map.nodes.back() = place;

      std::erase(cells_at[edge.to], c);
      cells_at[vertex].push_back(c);
      for (const unsigned corner : tetrahedron_vertices(mesh.cells[added].vertices))
        cells_at[corner].push_back(added);
    }
  mesh.vertices.push_back(places.at(0));
  if (!mesh.gauges.empty())
    mesh.gauges.push_back(std::lerp(mesh.gauges[edge.from], mesh.gauges[edge.to], edge.by));
  history.push_back(edge);
  return vertex;
}

double TetrahedronSplitter::length(Edge edge) const
{
  if (is_periodic)
    for (const unsigned c : cells_at[edge.first])
      {
        const CoarseMesh<3>::Cell &cell      = mesh.cells[c];
        const auto                 corner_of = [&](unsigned vertex) {
          return static_cast<int>(std::ranges::find(cell.vertices, vertex) - cell.vertices.begin());
        };
        if (corner_of(edge.second) < 8)
          return norm(cell.corner(corner_of(edge.first)) - cell.corner(corner_of(edge.second)));
      }
  return norm(mesh.vertices[edge.first] - mesh.vertices[edge.second]);
}

std::vector<unsigned> TetrahedronSplitter::neighbours(unsigned vertex) const
{
  std::vector<unsigned> all;
  for (const unsigned c : cells_at[vertex])
    std::ranges::remove_copy(tetrahedron_vertices(mesh.cells[c].vertices), std::back_inserter(all), vertex);
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

auto TetrahedronSplitter::longest_near(Edge edge) const -> Edge
{
  std::pair<double, Edge> longest{length(edge), edge};
  for (const unsigned c : cells_around(edge))
    for (const std::array<unsigned, 4> vertices = tetrahedron_vertices(mesh.cells[c].vertices);
         const auto &[a, b] : tetrahedron_edges)
      longest = std::max(longest, {length({vertices[a], vertices[b]}), {vertices[a], vertices[b]}});
  return longest.second;
}

auto TetrahedronSplitter::finish() && -> std::pair<CoarseMesh<3>, std::vector<Origin>>
{
  std::vector<CoarseMesh<3>::Cell> cells;
  std::vector<Origin>              sorted;
  for (unsigned c = 0; c != end_of_cells; c = next_cell[c])
    {
      cells.push_back(std::move(mesh.cells[c]));
      sorted.push_back(origins[c]);
    }
  mesh.cells = std::move(cells);
  return {std::move(mesh), std::move(sorted)};
}
} // namespace hpgoal
