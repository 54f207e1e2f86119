#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/tetrahedra/shape_fit.h>
#include <hpgoal/geometry/tetrahedra/untangle.h>

#include <set>

namespace hpgoal::reading
{
namespace
{
/// Errors are measured at a few points only.
constexpr double margin_on_fit = 2;
/// Each face aims at this share of the accuracy, which leaves room for the few that miss it.
constexpr double aim_of_faces = 0.2;
/// A round halves the faces with at least this share of the largest error.
constexpr double share_of_worst = 0.05;
/// The rounds end if this many of them have not halved the error, or if they have added more cells than allowed.
constexpr int    most_rounds_in_vain = 3;
constexpr double most_growth = 3, always_affordable_cells = 5000;
/// An edge that departs from its chord by less than this share of its length is nearly straight.
constexpr double slight_bend = 0.05;

class ShapeFit
{
public:
  ShapeFit(DraftMesh &to_fit, double wanted) : mesh(to_fit), accuracy(wanted) {}

  /// Fits the edges and faces that are new. Returns the volume between the faces and their surfaces.
  double fit()
  {
    for (const auto &[at, unused] : mesh.edges)
      mesh.fit(at, aim_of_faces * accuracy);
    double volume = 0;
    for (const auto &[nodes, element] : mesh.triangles)
      {
        if (const int surface = mesh.raw.elements[element].entity;
            !faces.contains(nodes) || mesh.parts.surface(surface).is_flat())
          faces[nodes] = fitted_face(nodes, mesh.parts.surface(surface));
        volume += missed_volume(nodes);
      }
    return volume;
  }

  /// Of a layer on the curved faces that is as thick as they are long.
  double layer_volume() const
  {
    double volume = 0;
    for (const auto &[nodes, element] : mesh.triangles)
      if (const auto [a, b, c] = nodes; mesh.most_bent_edge({a, b, c, c}))
        volume += area_of(nodes) * std::max({length_of({a, b}), length_of({a, c}), length_of({b, c})});
    return volume;
  }

  void halve_worst_faces()
  {
    double worst = 0;
    for (const auto &[nodes, element] : mesh.triangles)
      worst = std::max(worst, missed_volume(nodes));
    std::set<std::pair<double, DraftMesh::Ends>, std::greater<>> longest_first;
    for (const auto &[nodes, element] : mesh.triangles)
      if (const std::optional<DraftMesh::Ends> edge =
              missed_volume(nodes) > share_of_worst * worst ? edge_to_halve(nodes) : std::nullopt)
        longest_first.emplace(length_of(*edge), *edge);
    for (const auto &[length, edge] : longest_first)
      if (mesh.edges.contains(edge))
        for (const DraftMesh::Ends &twin : mesh.with_twins(edge))
          mesh.halve(twin, DraftMesh::NewEdges::following);
  }

  std::vector<ShapedTetrahedron> shaped_cells() const
  {
    std::vector<ShapedTetrahedron> shaped;
    for (const DraftMesh::Cell &cell : mesh.cells)
      if (!cell.is_gone)
        shaped.push_back(shape_of(cell));
    return shaped;
  }

private:
  const Point<3> &place(unsigned node) const { return mesh.raw.nodes[node]; }
  double          length_of(const DraftMesh::Ends &edge) const { return norm(place(edge.first) - place(edge.second)); }

  double area_of(const DraftMesh::Triangle &nodes) const
  {
    return norm(cross(place(nodes[1]) - place(nodes[0]), place(nodes[2]) - place(nodes[0]))) / 2;
  }

  double missed_volume(const DraftMesh::Triangle &nodes) const { return faces.at(nodes).error * area_of(nodes); }

  FaceBend fitted_face(const DraftMesh::Triangle &nodes, const Surface &surface) const
  {
    const auto [a, b, c] = nodes;
    const std::array sides{&mesh.edge(a, b)->bend, &mesh.edge(a, c)->bend, &mesh.edge(b, c)->bend};
    const double     of_edges = std::max({sides[0]->error, sides[1]->error, sides[2]->error});
    FaceBend         face;
    if (!surface.is_flat())
      face = fit_to_surface(
          {place(a), place(b), place(c)}, sides, [&](std::vector<Point<3>> &points) { surface.project(points); },
          std::max({fitting_tolerance(place(a), place(b), aim_of_faces * accuracy),
                    fitting_tolerance(place(a), place(c), aim_of_faces * accuracy), of_edges}));
    face.error = margin_on_fit * std::max(face.error, of_edges);
    return face;
  }

  /// A face whose edges hardly bend is hard to follow only at a tip or a seam, and must shrink toward it.
  std::optional<DraftMesh::Ends> edge_to_halve(const DraftMesh::Triangle &nodes) const
  {
    std::optional<DraftMesh::Ends> chosen = mesh.most_bent_edge({nodes[0], nodes[1], nodes[2], nodes[2]});
    if (!chosen || norm(mesh.edges.at(*chosen).bend(0.5, 0.5)) > slight_bend * length_of(*chosen) ||
        mesh.parts.surface(mesh.raw.elements[mesh.triangles.at(nodes)].entity).is_flat())
      return chosen;
    for (int k = 0; k < 3; ++k)
      if (const DraftMesh::Ends side = DraftMesh::ends(nodes[k], nodes[(k + 1) % 3]);
          length_of(side) > length_of(*chosen) &&
          (mesh.edges.at(side).curve == 0 || !is_discrete(1, mesh.edges.at(side).curve)))
        chosen = side;
    return chosen;
  }

  ShapedTetrahedron shape_of(const DraftMesh::Cell &cell) const
  {
    ShapedTetrahedron own{cell.nodes, cell.element};
    std::ranges::sort(own.nodes);
    const DraftMesh::Nodes         &n = own.nodes;
    std::array<const EdgeBend *, 6> edge_bends{};
    std::array<const FaceBend *, 4> face_bends{};
    for (int e = 0; e < 6; ++e)
      if (const DraftMesh::Edge *found = mesh.edge(n[tetrahedron_edges[e][0]], n[tetrahedron_edges[e][1]]))
        edge_bends[e] = &found->bend;
    for (int f = 0; f < 4; ++f)
      if (const DraftMesh::Triangle face = DraftMesh::triangle(n[(f + 1) % 4], n[(f + 2) % 4], n[(f + 3) % 4]);
          mesh.triangles.contains(face))
        std::tie(face_bends[f], own.errors[f]) = std::pair(&faces.at(face), faces.at(face).error);
    own.map = bent_tetrahedron({place(n[0]), place(n[1]), place(n[2]), place(n[3])}, edge_bends, face_bends);
    for (const auto &[a, b] : tetrahedron_edges)
      own.is_mirrored = own.is_mirrored != (cell.nodes[a] > cell.nodes[b]);
    return own;
  }

  DraftMesh &mesh;
  double     accuracy;
  /// Also of triangles that are gone.
  std::map<DraftMesh::Triangle, FaceBend> faces;
};
} // namespace

FittedCells fit_to_shape(DraftMesh &mesh, double accuracy)
{
  report_progress("fitting the faces to the drawn shape");
  ShapeFit     shape(mesh, accuracy);
  double       error = shape.fit(), least_error = error;
  const double allowed = accuracy * shape.layer_volume();
  FittedCells  best{shape.shaped_cells(), mesh.raw, error <= allowed};
  const double most_cells = most_growth * static_cast<double>(best.cells.size()) + always_affordable_cells;
  const auto   are_valid  = [](const std::vector<ShapedTetrahedron> &cells) {
    return std::ranges::all_of(cells, &ShapedTetrahedron::is_valid);
  };
  if (best.is_accurate || !are_valid(best.cells))
    return best;

  for (int in_vain = 0; !best.is_accurate && in_vain < most_rounds_in_vain; ++in_vain)
    {
      const std::size_t n_settled = mesh.raw.nodes.size();
      shape.halve_worst_faces();
      if (static_cast<double>(std::ranges::count(mesh.cells, false, &DraftMesh::Cell::is_gone)) > most_cells)
        break;
      untangle(mesh, n_settled);
      error = shape.fit();
      if (error > std::max(least_error / 2, allowed))
        continue;
      if (std::vector<ShapedTetrahedron> cells = shape.shaped_cells(); are_valid(cells))
        {
          best        = {std::move(cells), mesh.raw, error <= allowed};
          least_error = error;
          in_vain     = -1;
        }
    }
  return best;
}
} // namespace hpgoal::reading
