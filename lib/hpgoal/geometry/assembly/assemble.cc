#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/conformity.h>
#include <hpgoal/geometry/assembly/label_table.h>

#include <fmt/format.h>

#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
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
        source.raw.refuse(element, "is degenerate: it is flat or folds over itself. Repair it, or mesh finer there.");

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

template <int dim>
void label_faces(const ShapedMesh &source, CoarseMesh<dim> &mesh)
{
  const std::vector<Piece>                  &pieces = source.pieces.of_dim[dim - 1];
  std::unordered_map<Key, unsigned, KeyHash> tagged;
  for (unsigned p = 0; p < pieces.size(); ++p)
    tagged.emplace(key_of(pieces[p].vertices.data(), (1 << (1 << (dim - 1))) - 1), p);

  LabelTable        boundaries;
  std::vector<bool> is_face(pieces.size());
  for (typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    for (int f = 0; f < 2 * dim; ++f)
      if (const auto entry = tagged.find(key_of(cell.vertices.data(), face_corners(dim, f))); entry != tagged.end())
        {
          cell.face_labels[f]    = boundaries.label_of(source.raw.elements[pieces[entry->second].element].groups);
          is_face[entry->second] = true;
        }
  mesh.boundaries = boundaries.finish(source.raw.names[dim - 1]);

  // A group without faces is dropped, so that naming it is an error. One that has lost only some would mislead.
  std::vector<Point<dim>> centres;
  std::vector<unsigned>   elements;
  for (unsigned p = 0; p < pieces.size(); ++p)
    if (!is_face[p] && std::ranges::any_of(source.raw.elements[pieces[p].element].groups,
                                           [&](int group) { return boundaries.has_group(group); }))
      {
        const auto corner = [&](int k) { return source.pieces.vertices[pieces[p].vertices[k]]; };
        centres.push_back(lower_to<dim>(0.5 * (corner(0) + corner((1 << (dim - 1)) - 1))));
        elements.push_back(pieces[p].element);
      }
  for (const unsigned k : points_in_mesh<dim>(mesh, centres))
    source.raw.refuse(source.raw.elements[elements[k]],
                      "belongs to a boundary, but is not a face of any cell. Embed its curve or surface in the "
                      "domain, or take it out of the group.");
}

template <int dim>
std::optional<AnyCoarseMesh> assemble_in(const ShapedMesh &source)
{
  CoarseMesh<dim> mesh;
  mesh.name = std::filesystem::path(source.raw.file).filename().string();
  add_cells(source, mesh);
  check_conformity(mesh, source.raw.file);
  label_faces(source, mesh);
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
} // namespace hpgoal::reading
