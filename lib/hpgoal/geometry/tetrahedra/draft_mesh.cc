#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

#include <numeric>
#include <utility>

namespace hpgoal::reading
{
DraftMesh::DraftMesh(RawMesh straight, CadParts &model, Copies meshed_alike)
    : parts(model), copies(std::move(meshed_alike)), raw(std::move(straight)), cells_at(raw.nodes.size())
{
  for (const Element &line : raw.elements)
    if (line.dim() == 1 && line.nodes[0] != line.nodes[1])
      edges[ends(line.nodes[0], line.nodes[1])] = {
          .curve = line.entity,
          .span  = line.nodes[0] < line.nodes[1] ? line.span : std::array{line.span[1], line.span[0]}};
  for (unsigned e = 0; e < raw.elements.size(); ++e)
    if (const std::vector<unsigned> &n = raw.elements[e].nodes; raw.elements[e].shape == Shape::triangle)
      {
        triangles[triangle(n[0], n[1], n[2])] = e;
        for (int k = 0; k < 3; ++k)
          edges.try_emplace(ends(n[k], n[(k + 1) % 3]), Edge{.surface = raw.elements[e].entity});
      }
    else if (raw.elements[e].shape == Shape::tetrahedron)
      {
        const auto from_first  = [&](int k) { return raw.nodes[n[k]] - raw.nodes[n[0]]; };
        const bool is_mirrored = determinant(std::array{from_first(1), from_first(2), from_first(3)}) < 0;
        for (const unsigned node : n)
          cells_at[node].push_back(cells.size());
        cells.push_back({{n[0], n[1], n[is_mirrored ? 3 : 2], n[is_mirrored ? 2 : 3]}, e});
      }
  for (const auto &[at, unused] : edges)
    fit(at, draft_accuracy);
}

DraftMesh::Triangle DraftMesh::triangle(unsigned a, unsigned b, unsigned c)
{
  Triangle nodes{a, b, c};
  std::ranges::sort(nodes);
  return nodes;
}

const DraftMesh::Edge *DraftMesh::edge(unsigned a, unsigned b) const
{
  const auto found = edges.find(ends(a, b));
  return found == edges.end() ? nullptr : &found->second;
}

std::vector<unsigned> DraftMesh::cells_around(unsigned a, unsigned b) const
{
  std::vector<unsigned> around;
  std::ranges::copy_if(cells_at[a], std::back_inserter(around),
                       [&](unsigned c) { return std::ranges::count(cells[c].nodes, b) > 0; });
  return around;
}

std::optional<DraftMesh::Ends> DraftMesh::most_bent_edge(const Nodes &cell) const
{
  std::optional<Ends> most_bent;
  double              largest = 0;
  for (const auto &[a, b] : tetrahedron_edges)
    if (const Edge *own = edge(cell[a], cell[b]);
        own != nullptr && (own->curve != 0 || (own->surface != 0 && !parts.surface(own->surface).is_flat())))
      if (const double height = norm(own->bend(0.25, 0.75)) + norm(own->bend(0.75, 0.25)); height > largest)
        std::tie(largest, most_bent) = std::pair(height, ends(cell[a], cell[b]));
  return most_bent;
}

Point<3> DraftMesh::bend_at(const Triangle &nodes, const std::array<double, 3> &weights) const
{
  Point<3> sum{};
  for (int a = 0; a < 3; ++a)
    for (int b = 0; b < 3; ++b)
      if (const Edge *own = nodes[a] < nodes[b] ? edge(nodes[a], nodes[b]) : nullptr)
        sum = sum + own->bend(weights[a], weights[b]);
  return sum;
}

void DraftMesh::fit(const Ends &at, double share)
{
  Edge           &own  = edges.at(at);
  const Point<3> &from = raw.nodes[at.first], &to = raw.nodes[at.second];
  const double    tolerance = fitting_tolerance(from, to, share);
  const auto      on_curve  = [&](std::vector<double> parameters) {
    for (double &t : parameters)
      t = std::lerp(own.span[0], own.span[1], t);
    return values_of(1, own.curve, parameters);
  };
  if (std::exchange(own.accuracy, std::min(own.accuracy, share)) <= share)
    return;
  if (own.curve != 0 && !parts.curve(own.curve).is_straight())
    own.bend = fit_to_curve(from, to, on_curve, tolerance);
  else if (own.surface != 0 && !parts.surface(own.surface).is_flat())
    own.bend = fit_to_surface(
        from, to, [&](std::vector<Point<3>> &points) { parts.surface(own.surface).project(points); }, tolerance);
}

void DraftMesh::replace(const std::vector<unsigned> &old_cells, const std::vector<Cell> &new_cells)
{
  for (const Cell &cell : new_cells)
    {
      for (const unsigned node : cell.nodes)
        cells_at[node].push_back(cells.size());
      cells.push_back(cell);
    }
  for (const unsigned c : old_cells)
    {
      cells[c].is_gone = true;
      for (const unsigned node : cells[c].nodes)
        std::erase(cells_at[node], c);
    }
}

void DraftMesh::flip_triangles(const Ends &at, const Ends &diagonal)
{
  for (const auto &[old_third, kept] : {std::pair(diagonal.first, at.first), std::pair(diagonal.second, at.second)})
    {
      const unsigned element      = triangles.extract(triangle(at.first, at.second, old_third)).mapped();
      raw.elements[element].nodes = {kept, diagonal.first, diagonal.second};
      triangles[triangle(kept, diagonal.first, diagonal.second)] = element;
    }
}

void DraftMesh::split_triangles(const Ends &at, unsigned node)
{
  for (const unsigned c : cells_at[node])
    for (const unsigned third : cells[c].nodes)
      if (const auto old = triangles.extract(triangle(at.first, at.second, third)))
        {
          const Element whole = raw.elements[old.mapped()];
          std::ranges::replace(raw.elements[old.mapped()].nodes, at.second, node);
          triangles[triangle(at.first, node, third)]  = old.mapped();
          triangles[triangle(at.second, node, third)] = raw.elements.size();
          std::ranges::replace(raw.elements.emplace_back(whole).nodes, at.first, node);
        }
  edges.erase(at);
}

std::set<DraftMesh::Ends> DraftMesh::with_twins(const Ends &at) const
{
  if (copies.entities.empty())
    return {at};
  std::set<Ends> frozen;
  for (const auto &[nodes, element] : triangles)
    for (int k = 0; k < 3 && is_frozen(raw.elements[element].entity); ++k)
      frozen.insert(ends(nodes[k], nodes[(k + 1) % 3]));

  const auto     middle = [&](const Ends &of) { return 0.5 * (raw.nodes[of.first] + raw.nodes[of.second]); };
  const double   reach  = 1e-3 * norm(raw.nodes[at.first] - raw.nodes[at.second]);
  std::set<Ends> twins{at};
  for (std::vector<Ends> open(frozen.count(at), at); !open.empty();)
    {
      const Point<3> x = middle(open.back());
      open.pop_back();
      for (const RigidMotion &motion : copies.motions)
        for (const Ends &other : frozen)
          if (norm(middle(other) - motion(x)) < reach && twins.insert(other).second)
            open.push_back(other);
    }
  return twins;
}

void DraftMesh::halve(const Ends &at, NewEdges new_edges)
{
  const Edge            whole  = edges.at(at);
  const auto            node   = static_cast<unsigned>(raw.nodes.size());
  const double          middle = std::midpoint(whole.span[0], whole.span[1]);
  std::vector<Point<3>> place{0.5 * (raw.nodes[at.first] + raw.nodes[at.second]) + whole.bend(0.5, 0.5)};
  if (whole.curve != 0)
    place = values_of(1, whole.curve, {middle});
  else
    parts.surface(whole.surface).project(place);
  raw.nodes.push_back(place[0]);
  cells_at.emplace_back();

  std::map<Ends, Edge> added;
  added[{at.first, node}]  = {.curve = whole.curve, .surface = whole.surface, .span = {whole.span[0], middle}};
  added[{at.second, node}] = {.curve = whole.curve, .surface = whole.surface, .span = {whole.span[1], middle}};
  const std::vector<unsigned> around = cells_around(at.first, at.second);
  std::vector<Cell>           halves;
  for (const unsigned c : around)
    {
      for (const unsigned end : {at.first, at.second})
        std::ranges::replace(halves.emplace_back(cells[c]).nodes, end, node);
      for (const unsigned third : cells[c].nodes)
        {
          if (third == at.first || third == at.second)
            continue;
          if (const auto found = triangles.find(triangle(at.first, at.second, third)); found != triangles.end())
            added[{third, node}].surface = raw.elements[found->second].entity;
          if (const Point<3> off =
                  bend_at({at.first, at.second, third}, {0.25, 0.25, 0.5}) - 0.5 * whole.bend(0.5, 0.5);
              new_edges == NewEdges::following && norm(off) > 0)
            added[{third, node}].bend.coefficients = {4 * off};
        }
    }
  replace(around, halves);
  split_triangles(at, node);
  for (const auto &[new_ends, new_edge] : added)
    {
      edges[new_ends] = new_edge;
      fit(new_ends);
    }
}
} // namespace hpgoal::reading
