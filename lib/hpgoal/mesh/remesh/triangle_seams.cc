#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/mesh/remesh/mesh_editor.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>
#include <hpgoal/mesh/remesh/triangle_seams.h>

#include <map>

namespace hpgoal
{
namespace
{
/// Numbers the classes of the first items in the order in which they come.
std::vector<unsigned> numbers_of_classes(reading::SignedClasses &classes, unsigned n_items)
{
  std::vector<unsigned> numbers(n_items);
  for (unsigned item = 0, count = 0; item < n_items; ++item)
    numbers[item] = classes.find(item).first == item ? count++ : numbers[classes.find(item).first];
  return numbers;
}

void reverse_curve(int curve, std::vector<Curve> &curves, TriangleMesh &mesh)
{
  std::ranges::reverse(curves[curve].nodes);
  std::ranges::reverse(curves[curve].ends);
  for (TriangleMesh::Vertex &vertex : mesh.vertices)
    if (vertex.curve == curve)
      vertex.parameter = 1 - vertex.parameter;
}

/// The edges to split next.
std::set<std::pair<int, int>> edges_in_conflict(const TriangleMesh &mesh)
{
  struct Use
  {
    std::pair<int, int> ends;
    int                 curve = TriangleMesh::none;
  };
  const std::vector<unsigned>                  numbers = joined_numbers(mesh);
  std::map<std::pair<unsigned, unsigned>, Use> first_uses;
  std::set<std::pair<int, int>>                conflicts;
  const auto                                   length = [&](const Use &use) {
    return norm(mesh.vertices[use.ends.first].x - mesh.vertices[use.ends.second].x);
  };
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    for (int k = 0; k < 3; ++k)
      {
        const auto [a, b] = triangle.edge(k);
        const Use  own{std::minmax(a, b), triangle.curves[k]};
        const Use &first     = first_uses.try_emplace(std::minmax(numbers[a], numbers[b]), own).first->second;
        const bool are_twins = own.curve != TriangleMesh::none && first.curve != TriangleMesh::none &&
                               (*mesh.curves)[own.curve].twin == first.curve;
        if (numbers[a] == numbers[b])
          conflicts.insert(own.ends);
        else if (first.ends != own.ends && !are_twins)
          conflicts.insert(length(first) > length(own) ? first.ends : own.ends);
      }
  return conflicts;
}
} // namespace

CoarseMesh<2> with_seams_opened(CoarseMesh<2> mesh)
{
  if (!mesh.domain.has_periodic_faces())
    return mesh;

  // An item is a corner of a cell.
  const Adjacency        adjacency(mesh);
  const auto             n_items = static_cast<unsigned>(4 * mesh.cells.size());
  reading::SignedClasses corners(n_items);
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 4; ++f)
      if (const std::optional<CoarseFace> other = adjacency.beyond({c, f});
          other && !mesh.domain.is_periodic(mesh.cells[c].face_labels[f]))
        for (const int own : corners_on<2>(f))
          for (const int theirs : corners_on<2>(other->face))
            if (mesh.cells[c].vertices[own] == mesh.cells[other->cell].vertices[theirs])
              corners.join(4 * c + own, 4 * other->cell + theirs);

  const std::vector<unsigned> numbers = numbers_of_classes(corners, n_items);
  mesh.vertices.clear();
  for (unsigned item = 0; item < n_items; ++item)
    {
      CoarseMesh<2>::Cell &cell = mesh.cells[item / 4];
      cell.vertices[item % 4]   = numbers[item];
      if (numbers[item] == mesh.vertices.size())
        mesh.vertices.push_back(cell.corner(static_cast<int>(item % 4)));
    }
  return mesh;
}

TriangleMesh with_twin_curves(TriangleMesh mesh, const std::vector<unsigned> &shared, const Domain<2> &domain)
{
  if (!domain.has_periodic_faces())
    return mesh;

  // Twins have an edge in common, which tells their directions too.
  const auto curves = std::make_shared<std::vector<Curve>>(*mesh.curves);
  mesh.curves       = curves;
  std::map<std::pair<unsigned, unsigned>, std::pair<int, std::array<int, 2>>> seen;
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    for (int k = 0; k < 3; ++k)
      {
        const int curve = triangle.curves[k];
        if (curve == TriangleMesh::none || !domain.is_periodic((*curves)[curve].label))
          continue;
        std::array<int, 2> ends = triangle.edge(k);
        std::ranges::sort(ends, {}, [&](int v) { return shared[v]; });
        const auto &[twin, its_ends] = seen.try_emplace({shared[ends[0]], shared[ends[1]]}, curve, ends).first->second;
        if (twin == curve || (*curves)[curve].twin == twin)
          continue;
        (*curves)[curve].twin = twin;
        (*curves)[twin].twin  = curve;
        if ((mesh.parameter(ends[0], curve) < mesh.parameter(ends[1], curve)) !=
            (mesh.parameter(its_ends[0], twin) < mesh.parameter(its_ends[1], twin)))
          reverse_curve(curve, *curves, mesh);
      }

  std::map<unsigned, double> parameters;
  for (int v = mesh.n_corners; v < mesh.n_vertices(); ++v)
    mesh.vertices[v].parameter = parameters.try_emplace(shared[v], mesh.vertices[v].parameter).first->second;
  return fit_to_be_joined(std::move(mesh));
}

std::vector<unsigned> joined_numbers(const TriangleMesh &mesh)
{
  reading::SignedClasses                classes(mesh.vertices.size());
  std::map<std::pair<int, double>, int> on_curves;
  for (std::size_t c = 0; mesh.curves && c < mesh.curves->size(); ++c)
    for (int end = 0; end < 2 && (*mesh.curves)[c].twin != TriangleMesh::none; ++end)
      classes.join((*mesh.curves)[c].ends[end], (*mesh.curves)[(*mesh.curves)[c].twin].ends[end]);
  for (int v = mesh.n_corners; v < mesh.n_vertices(); ++v)
    if (const int curve = mesh.vertices[v].curve; mesh.twin_of(curve) != TriangleMesh::none)
      classes.join(
          v,
          on_curves.try_emplace({std::min(curve, mesh.twin_of(curve)), mesh.vertices[v].parameter}, v).first->second);
  return numbers_of_classes(classes, mesh.n_vertices());
}

TriangleMesh fit_to_be_joined(TriangleMesh mesh)
{
  if (std::ranges::all_of(*mesh.curves, [](const Curve &curve) { return curve.twin == TriangleMesh::none; }))
    return mesh;

  constexpr int        most_rounds = 20;
  const MetricFunction even        = [](const Point<2> &) { return Metric::isotropic(1); };
  for (int round = 0; round < most_rounds; ++round)
    {
      const std::set<std::pair<int, int>> conflicts = edges_in_conflict(mesh);
      if (conflicts.empty())
        return mesh;
      MeshEditor editor(std::move(mesh), even);
      for (const auto &[a, b] : conflicts)
        editor.split(a, b);
      mesh = editor.result();
    }
  throw SolveError("The triangles cannot be joined across the periodic faces. Set \"Adaptation = hp-HG\".");
}
} // namespace hpgoal
