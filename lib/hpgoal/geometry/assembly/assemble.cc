#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/conformity.h>
#include <hpgoal/geometry/assembly/label_table.h>
#include <hpgoal/geometry/bezier.h>

#include <fmt/format.h>

#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
constexpr const char *is_degenerate = "is degenerate: it is flat or folds over itself. Repair it, or mesh finer there.";

template <int dim>
Point<dim> lower_to(const Point<3> &x)
{
  Point<dim> result;
  std::copy_n(x.begin(), dim, result.begin());
  return result;
}

template <int dim>
void add_cells(const ShapedMesh &source, CoarseMesh<dim> &mesh)
{
  // The file's nodes keep their places. The first cell at a new vertex places it, and the others follow to the bit.
  std::vector<bool> is_placed(source.raw.nodes.size(), true);
  is_placed.resize(source.pieces.vertices.size());
  for (const Point<3> &x : source.pieces.vertices)
    mesh.vertices.push_back(lower_to<dim>(x));

  LabelTable regions;
  for (std::size_t c = 0; c < source.shapes.size(); ++c)
    {
      const Piece     &piece   = source.pieces.of_dim[dim][c];
      const Element   &element = source.raw.elements[piece.element];
      const CellShape &shape   = source.shapes[c];
      const Quality    quality = quality_of(shape, dim);
      if (!quality.is_valid())
        source.raw.refuse(element, is_degenerate);

      typename CoarseMesh<dim>::Cell &cell = mesh.cells.emplace_back();
      cell.map                             = map_of<dim>(shape);
      cell.label                           = regions.label_of(element.groups);
      std::copy_n(shape.errors.begin(), 2 * dim, cell.shape_errors.begin());
      for (int k = 0; k < 1 << dim; ++k)
        {
          const unsigned vertex = cell.vertices[k] = piece.vertices[k];
          std::size_t    node                      = 0;
          for (int d = 0; d < dim; ++d)
            node += (k >> d & 1) * shape.degree * lattice_size(shape.degree + 1, d);
          if (!is_placed[vertex])
            mesh.vertices[vertex] = cell.map.nodes[node];
          is_placed[vertex]    = true;
          cell.map.nodes[node] = mesh.vertices[vertex];
        }
      if (quality.is_mirrored)
        mirror<dim>(cell);
    }
  mesh.regions = regions.finish(source.raw.names[dim]);
}

/// A face that is, or is part of, an element of the file.
struct ListedFace
{
  Key      vertices{};
  Point<3> centre{};
  unsigned element = 0;
};

std::vector<ListedFace> faces_among_pieces(const Pieces &pieces, int dim)
{
  const int               n_corners = 1 << (dim - 1);
  std::vector<ListedFace> faces;
  for (const Piece &piece : pieces.of_dim[dim - 1])
    faces.push_back({key_of(piece.vertices.data(), (1 << n_corners) - 1),
                     0.5 * (pieces.vertices[piece.vertices[0]] + pieces.vertices[piece.vertices[n_corners - 1]]),
                     piece.element});
  return faces;
}

/// As faces of collapsed cubes, which repeat the highest vertex.
std::vector<ListedFace> faces_among_elements(const RawMesh &raw)
{
  std::vector<ListedFace> faces;
  for (unsigned e = 0; e < raw.elements.size(); ++e)
    if (const Element &element = raw.elements[e]; element.dim() == 2)
      {
        ListedFace &face = faces.emplace_back(ListedFace{key_of(element), {}, e});
        for (int k = 0; k < 3; ++k)
          face.centre = face.centre + (1. / 3) * raw.nodes[element.nodes[k]];
        if (element.n_corners() == 3)
          face.vertices[3] = face.vertices[2];
      }
  return faces;
}

template <int dim>
void label_faces(const RawMesh &raw, const std::vector<ListedFace> &listed, CoarseMesh<dim> &mesh)
{
  std::unordered_map<Key, unsigned, KeyHash> tagged;
  for (unsigned p = 0; p < listed.size(); ++p)
    tagged.emplace(listed[p].vertices, p);

  LabelTable        boundaries;
  std::vector<bool> is_face(listed.size());
  for (typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    for (int f = 0; f < 2 * dim; ++f)
      if (const auto entry = tagged.find(key_of(cell.vertices.data(), face_corners(dim, f))); entry != tagged.end())
        {
          cell.face_labels[f]    = boundaries.label_of(raw.elements[listed[entry->second].element].groups);
          is_face[entry->second] = true;
        }
  mesh.boundaries = boundaries.finish(raw.names[dim - 1]);

  // A group without faces is dropped, so that naming it is an error. One that has lost only some would mislead.
  std::vector<Point<dim>> centres;
  std::vector<unsigned>   elements;
  for (unsigned p = 0; p < listed.size(); ++p)
    if (!is_face[p] && std::ranges::any_of(raw.elements[listed[p].element].groups,
                                           [&](int group) { return boundaries.has_group(group); }))
      {
        centres.push_back(lower_to<dim>(listed[p].centre));
        elements.push_back(listed[p].element);
      }
  for (const unsigned k : points_in_mesh<dim>(mesh, centres))
    raw.refuse(raw.elements[elements[k]],
               "belongs to a boundary, but is not a face of any cell. Embed its curve or surface in the "
               "domain, or take it out of the group.");
}

template <int dim>
std::optional<AnyCoarseMesh> assemble_in(const ShapedMesh &source)
{
  CoarseMesh<dim> mesh;
  mesh.name                   = std::filesystem::path(source.raw.file).filename().string();
  mesh.domain.is_axisymmetric = source.raw.is_axisymmetric;
  add_cells(source, mesh);
  check_conformity(mesh, source.raw.file);
  label_faces(source.raw, faces_among_pieces(source.pieces, dim), mesh);
  if (!orient_edges(mesh))
    return std::nullopt;
  sort_cells(mesh);
  return mesh;
}
} // namespace

std::optional<AnyCoarseMesh> assemble(const ShapedMesh &mesh)
{
  return mesh.raw.dim() == 2 ? assemble_in<2>(mesh) : assemble_in<3>(mesh);
}

bool ShapedTetrahedron::is_valid() const
{
  constexpr double on_rim = 1e-6, flat = 1e-13;
  const auto [lowest, highest] = bezier::determinant_range(map);
  const double least = is_mirrored ? -highest : lowest, most = is_mirrored ? -lowest : highest;
  double       box = 1;
  for (int to = 1; to < 4; ++to)
    box *= map.degree * norm(bezier::tangent(map, 0, to));
  return most > flat * box && least > -on_rim * most;
}

CoarseMesh<3> assemble_tetrahedra(const RawMesh &raw, std::vector<ShapedTetrahedron> cells, Source origin)
{
  CoarseMesh<3> mesh{
      .vertices = raw.nodes, .name = std::filesystem::path(raw.file).filename().string(), .simplices = true};
  LabelTable       regions;
  std::vector<int> volumes;
  for (ShapedTetrahedron &source : cells)
    {
      if (origin == Source::model)
        volumes.push_back(raw.elements[source.element].entity);
      else if (!source.is_valid())
        raw.refuse(raw.elements[source.element], is_degenerate);
      CoarseMesh<3>::Cell &cell =
          mesh.cells.emplace_back(CoarseMesh<3>::Cell{as_collapsed_cube(source.nodes), std::move(source.map),
                                                      regions.label_of(raw.elements[source.element].groups)});
      for (int k = 0; k < 4; ++k)
        cell.shape_errors[face_opposite[k]] = source.errors[k];
    }
  mesh.regions = regions.finish(raw.names[3]);
  check_conformity(mesh, raw.file, volumes);
  label_faces(raw, faces_among_elements(raw), mesh);
  sort_cells(mesh);
  order_tetrahedra(mesh);
  return mesh;
}
} // namespace hpgoal::reading
