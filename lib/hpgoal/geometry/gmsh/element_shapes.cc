#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/recut.h>
#include <hpgoal/geometry/gmsh/element_shapes.h>
#include <hpgoal/geometry/point.h>

#include <gmsh.h>

#include <bit>

namespace hpgoal::reading
{
namespace
{
/// The element's shape functions at the nodes of a piece, which is multilinear in the element's reference coordinates.
/// An element of order p is a polynomial of degree p each way there.
struct Table
{
  int                 degree = 1;
  std::vector<double> values;
};

Table tabulate(const Element &element, const Piece &piece)
{
  Table               table;
  std::string         name;
  int                 dim = 0, n_nodes = 0, n_corners = 0, n_components = 0, n_orientations = 0;
  std::vector<double> reference;
  gmsh::model::mesh::getElementProperties(element.type, name, dim, table.degree, n_nodes, reference, n_corners);

  CellShape part{1, std::vector<Point<3>>(1 << dim)};
  for (int k = 0; k < 1 << dim; ++k)
    for (int corner = 0; corner < n_corners; ++corner)
      if (piece.origins[k] >> corner & 1)
        part.nodes[k] =
            part.nodes[k] + (1. / std::popcount(piece.origins[k])) * topology(element.shape).corners[corner];
  reference.clear();
  for (const Point<3> &point : in_degree(part, dim, table.degree).nodes)
    reference.insert(reference.end(), point.begin(), point.end());
  gmsh::model::mesh::getBasisFunctions(element.type, reference, "Lagrange", n_components, table.values, n_orientations);
  return table;
}

CellShape interpolate_nodes(const RawMesh &mesh, const Element &element, const Table &table)
{
  const std::size_t n      = element.nodes.size();
  const Point<3>    origin = mesh.nodes[element.nodes[0]];
  CellShape         shape{table.degree};
  for (std::size_t row = 0; row < table.values.size(); row += n)
    {
      Point<3> offset{};
      for (std::size_t k = 0; k < n; ++k)
        offset = offset + table.values[row + k] * (mesh.nodes[element.nodes[k]] - origin);
      shape.nodes.push_back(origin + offset);
    }
  return shape;
}
} // namespace

ShapedMesh shape_by_nodes(RawMesh raw, bool always_split)
{
  const int    dim       = raw.dim();
  const double round_off = raw.bounds().round_off();
  ShapedMesh   mesh{std::move(raw)};
  mesh.pieces = split(mesh.raw, always_split);

  std::map<std::pair<int, CornerSet>, Table> tables;
  for (const Piece &piece : mesh.pieces.of_dim[dim])
    if (const Element &element = mesh.raw.elements[piece.element]; element.is_linear())
      mesh.shapes.push_back(straight_shape(mesh.pieces, piece, dim));
    else
      {
        const auto [entry, is_new] = tables.try_emplace({element.type, piece.origins[0]});
        if (is_new)
          entry->second = tabulate(element, piece);
        lower_degree(mesh.shapes.emplace_back(interpolate_nodes(mesh.raw, element, entry->second)), dim, round_off);
      }
  return mesh;
}

AnyCoarseMesh from_elements(RawMesh raw)
{
  tidy(raw);
  cut_concave_quadrilaterals(raw);
  if (std::optional<AnyCoarseMesh> mesh = assemble(shape_by_nodes(raw, false)))
    return std::move(*mesh);
  return assemble(shape_by_nodes(std::move(raw), true)).value();
}
} // namespace hpgoal::reading
