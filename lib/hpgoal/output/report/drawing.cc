#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/output/report/drawing.h>
#include <hpgoal/output/report/outlines.h>
#include <hpgoal/output/report/surface.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

namespace hpgoal
{
namespace
{
constexpr std::size_t bytes_of_drawn_surface = 330'000;

/// A face that bounds a region or lies on a boundary, with their indices in the model. -1 stands for no boundary.
struct DrawnFace
{
  CoarseFace face;
  int        region, boundary;
  bool       bounds_region;
};

/// An interior face is listed from both sides.
template <int dim>
std::vector<DrawnFace> drawn_faces(const ModelSummary &model, const CoarseMesh<dim> &mesh)
{
  std::vector<int> regions(mesh.cells.size(), -1), boundaries(2 * dim * mesh.cells.size(), -1);
  const auto boundary_of = [&](const CoarseFace &face) -> int & { return boundaries[2 * dim * face.cell + face.face]; };
  for (std::size_t r = 0; r < model.regions.size(); ++r)
    for (const ModelSummary::Part::Piece &piece : model.regions[r].pieces)
      regions[piece.cell] = static_cast<int>(r);
  for (std::size_t b = 0; b < model.boundaries.size(); ++b)
    for (const ModelSummary::Part::Piece &piece : model.boundaries[b].pieces)
      boundary_of({piece.cell, piece.face}) = static_cast<int>(b);

  const Adjacency        adjacency(mesh);
  std::vector<DrawnFace> faces;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 2 * dim; ++f)
      if (regions[c] >= 0 && mesh.has_face(f))
        {
          const std::optional<CoarseFace> other =
              mesh.domain.is_periodic(mesh.cells[c].face_labels[f]) ? std::nullopt : adjacency.beyond({c, f});
          const int  boundary      = std::max(boundary_of({c, f}), other ? boundary_of(*other) : -1);
          const bool bounds_region = !other || regions[other->cell] != regions[c];
          if (bounds_region || boundary >= 0)
            faces.push_back({{c, f}, regions[c], boundary, bounds_region});
        }
  return faces;
}

Polyline edge_of(const CellMap<2> &map, int face, int intervals)
{
  if (map.degree == 1)
    return {map.corner(corners_on<2>(face)[0]), map.corner(corners_on<2>(face)[1])};
  Lattice<2> lattice;
  lattice[face / 2] = {static_cast<double>(face % 2)};
  for (int i = 0; i <= intervals; ++i)
    lattice[1 - face / 2].push_back(static_cast<double>(i) / intervals);
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);
  Polyline edge;
  for (Index q = 0; q < x.rows(); ++q)
    edge.push_back({x(q, 0), x(q, 1)});
  return edge;
}

std::string shapes_json(const ModelSummary &model, const CoarseMesh<2> &mesh)
{
  const std::vector<DrawnFace> faces     = drawn_faces(model, mesh);
  const int                    intervals = std::clamp(static_cast<int>(100'000 / (faces.size() + 1)), 2, 64);

  std::vector<std::vector<Polyline>> edges(model.regions.size() + model.boundaries.size());
  for (const DrawnFace &drawn : faces)
    if (drawn.bounds_region)
      edges[drawn.region].push_back(edge_of(mesh.cells[drawn.face.cell].map, drawn.face.face, intervals));
  for (std::size_t b = 0; b < model.boundaries.size(); ++b)
    for (const ModelSummary::Part::Piece &piece : model.boundaries[b].pieces)
      edges[model.regions.size() + b].push_back(edge_of(mesh.cells[piece.cell].map, piece.face, intervals));
  return fmt::format(R"("axisymmetric": {}, "outlines": {})", mesh.domain.is_axisymmetric, outlines_json(edges));
}

std::vector<SurfacePoint> points_on_hexahedron(const CellMap<3> &map, int order, int face)
{
  Lattice<3> lattice;
  for (int d = 0; d < 3; ++d)
    for (int i = 0; i <= (d == face / 2 ? 0 : order); ++i)
      lattice[d].push_back(d == face / 2 ? face % 2 : static_cast<double>(i) / order);
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);

  std::vector<SurfacePoint> points;
  for (std::array<int, 3> node : face_nodes({LatticeShape::hexahedron, order}, face))
    {
      node[face / 2] = 0;
      const auto q   = static_cast<Index>(node[0] + lattice[0].size() * (node[1] + lattice[1].size() * node[2]));
      points.push_back({x(q, 0), x(q, 1), x(q, 2), 0});
    }
  return points;
}

/// The Bernstein polynomials on a face, by their degree, the order of the lattice, the face, and whether it is
/// mirrored.
using FaceTables = std::map<std::tuple<int, int, int, bool>, Matrix>;

std::vector<SurfacePoint> points_on_tetrahedron(const CellMap<3> &map, int order, int face, FaceTables &tables)
{
  const bool is_mirrored = bezier::is_mirrored(map);
  Matrix    &table       = tables[{map.degree, order, face, is_mirrored}];
  if (table.size() == 0)
    {
      std::vector<Barycentric> places;
      for (const auto &[i, j, k] : face_nodes({LatticeShape::tetrahedron, order}, face, is_mirrored))
        places.push_back({1. * (order - i - j - k) / order, 1. * i / order, 1. * j / order, 1. * k / order});
      table = bezier::table(map.degree, places);
    }
  std::vector<SurfacePoint> points(table.rows());
  for (Index q = 0; q < table.rows(); ++q)
    for (Index node = 0; node < table.cols(); ++node)
      for (int d = 0; d < 3; ++d)
        points[q][d] += table(q, node) * map.nodes[node][d];
  return points;
}

std::string shapes_json(const ModelSummary &model, const CoarseMesh<3> &mesh)
{
  const std::vector<DrawnFace> drawn = drawn_faces(model, mesh);
  // So many faces are too small for their curvature to show.
  const int highest_order = drawn.size() > 30'000 ? 1 : 4;

  FaceTables               tables;
  std::vector<SurfaceFace> faces;
  for (const DrawnFace &own : drawn)
    {
      const CellMap<3> &map   = mesh.cells[own.face.cell].map;
      const int         order = std::min(map.degree, highest_order);
      faces.push_back({{map.is_tetrahedron ? LatticeShape::triangle : LatticeShape::quadrilateral, order},
                       map.is_tetrahedron ? points_on_tetrahedron(map, order, own.face.face, tables)
                                          : points_on_hexahedron(map, order, own.face.face),
                       own.region,
                       own.boundary});
    }
  return fmt::format(R"("surface": {})", surface_json(faces, false, bytes_of_drawn_surface));
}
} // namespace

template <int dim>
std::string drawing_json(const ModelSummary &model, const CoarseMesh<dim> &mesh)
{
  if (std::ranges::all_of(model.regions, [](const ModelSummary::Part &region) { return region.pieces.empty(); }))
    return "null";
  return fmt::format(R"({{"regions": {}, {}}})", model.regions.size(), shapes_json(model, mesh));
}

template std::string drawing_json(const ModelSummary &, const CoarseMesh<2> &);
template std::string drawing_json(const ModelSummary &, const CoarseMesh<3> &);
} // namespace hpgoal
