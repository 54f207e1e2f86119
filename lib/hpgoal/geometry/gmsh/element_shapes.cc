#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/recut.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/gmsh/element_shapes.h>
#include <hpgoal/geometry/point.h>

#include <Eigen/LU>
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

std::vector<double> gmsh_basis(int type, const std::vector<double> &points)
{
  std::vector<double> values;
  int                 n_components = 0, n_orientations = 0;
  gmsh::model::mesh::getBasisFunctions(type, points, "Lagrange", n_components, values, n_orientations);
  return values;
}

/// The shape functions of a tetrahedron or prism with nodes on its edges only, since those of Gmsh 4.8 bend flat faces.
/// Each edge's departure from its chord is blended into the element, as for the curves of a .geo file.
std::vector<double> edge_basis(Shape shape, int order, const std::vector<double> &nodes,
                               const std::vector<double> &points)
{
  const Topology   &corners   = topology(shape);
  const std::size_t n_corners = corners.corners.size(), n_nodes = nodes.size() / 3, n_points = points.size() / 3;
  const int         linear_type      = shape == Shape::tetrahedron ? 4 : 6;
  const std::vector<double> at_nodes = gmsh_basis(linear_type, nodes), at_points = gmsh_basis(linear_type, points);

  std::vector<double> values(n_points * n_nodes);
  for (std::size_t q = 0; q < n_points; ++q)
    {
      const auto barycentric = [&](CornerSet set) {
        double sum = 0;
        for (std::size_t c = 0; c < n_corners; ++c)
          sum += (set >> c & 1) * at_points[q * n_corners + c];
        return sum;
      };
      double *const row = &values[q * n_nodes];
      std::copy_n(&at_points[q * n_corners], n_corners, row);
      for (std::size_t node = n_corners; node < n_nodes; ++node)
        {
          const double *const weights = &at_nodes[node * n_corners];
          CornerSet           edge    = 0;
          for (std::size_t c = 0; c < n_corners; ++c)
            edge |= weights[c] > 0.5 / order ? 1 << c : 0;
          const int first = std::countr_zero(edge), last = std::bit_width(edge) - 1;

          double from = 0, to = 0, across = 1;
          for (const std::vector<CornerSet> &factor : corners.factors)
            for (const CornerSet set : factor)
              if ((set & edge) == edge)
                across *= barycentric(set);
              else if (set & edge)
                (set >> first & 1 ? from : to) = barycentric(set);
          // The node's Lagrange polynomial along the edge, with from * to in place of its factor t (1 - t).
          const double own = weights[last], t = (1 + to - from) / 2;
          row[node] = across * from * to / (own * (1 - own));
          for (int k = 1; k < order; ++k)
            if (const double other = 1. * k / order; std::abs(other - own) > 0.5 / order)
              row[node] *= (t - other) / (own - other);
          row[first] -= (1 - own) * row[node];
          row[last] -= own * row[node];
        }
    }
  return values;
}

/// `points_of_degree` gives the places in Gmsh's reference element.
Table tabulate_at(const Element &element, const std::function<std::vector<Point<3>>(int)> &points_of_degree)
{
  Table               table;
  std::string         name;
  int                 dim = 0, n_nodes = 0, n_corners = 0;
  std::vector<double> nodes, reference;
  gmsh::model::mesh::getElementProperties(element.type, name, dim, table.degree, n_nodes, nodes, n_corners);
  for (const Point<3> &point : points_of_degree(table.degree))
    reference.insert(reference.end(), point.begin(), point.end());
  const bool has_edge_nodes_only =
      n_nodes == n_corners + (table.degree - 1) * std::ssize(topology(element.shape).edges);
  table.values =
      table.degree > 2 && has_edge_nodes_only && (element.shape == Shape::tetrahedron || element.shape == Shape::prism)
          ? edge_basis(element.shape, table.degree, nodes, reference)
          : gmsh_basis(element.type, reference);
  return table;
}

Table tabulate(const Element &element, const Piece &piece)
{
  const int dim = element.dim();
  CellShape part{1, std::vector<Point<3>>(1 << dim)};
  for (int k = 0; k < 1 << dim; ++k)
    for (std::size_t corner = 0; corner < element.n_corners(); ++corner)
      if (piece.origins[k] >> corner & 1)
        part.nodes[k] =
            part.nodes[k] + (1. / std::popcount(piece.origins[k])) * topology(element.shape).corners[corner];
  return tabulate_at(element, [&](int degree) { return in_degree(part, dim, degree).nodes; });
}

/// The weights of a tetrahedron's nodes in its control points.
Table tabulate_control_points(const Element &element)
{
  Table              table      = tabulate_at(element, [](int degree) {
    std::vector<Point<3>> points;
    for (const Barycentric &at : bezier::equidistant_points(degree))
      points.push_back({at[1], at[2], at[3]});
    return points;
  });
  const Matrix       to_control = bezier::table(table.degree, bezier::equidistant_points(table.degree)).inverse();
  Eigen::Map<Matrix> weights(table.values.data(), std::ssize(element.nodes), to_control.rows());
  weights = Matrix(weights * to_control.transpose());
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

/// An element of higher order is straight if its control points are within `round_off` of that.
CellMap<3> map_of_tetrahedron(const RawMesh &raw, const Element &element, double round_off,
                              std::map<int, Table> &tables)
{
  std::array<Point<3>, 4> x{};
  std::transform(element.nodes.begin(), element.nodes.begin() + 4, x.begin(),
                 [&](unsigned node) { return raw.nodes[node]; });
  if (element.is_linear())
    return bezier::straight(x);
  const auto [entry, is_new] = tables.try_emplace(element.type);
  if (is_new)
    entry->second = tabulate_control_points(element);
  CellShape  shape      = interpolate_nodes(raw, element, entry->second);
  const auto is_in_line = [&](const Point<3> &node, const Barycentric &at) {
    return norm(node - (at[0] * x[0] + at[1] * x[1] + at[2] * x[2] + at[3] * x[3])) <= 8 * shape.degree * round_off;
  };
  return std::ranges::equal(shape.nodes, bezier::equidistant_points(shape.degree), is_in_line)
             ? bezier::straight(x)
             : CellMap<3>{shape.degree, std::move(shape.nodes), true};
}

std::vector<ShapedTetrahedron> tetrahedra_by_nodes(const RawMesh &raw)
{
  const double                   round_off = raw.bounds().round_off();
  std::map<int, Table>           tables;
  std::vector<ShapedTetrahedron> cells;
  for (unsigned e = 0; e < raw.elements.size(); ++e)
    if (const Element &element = raw.elements[e]; element.dim() == 3)
      {
        std::array<int, 4> order{0, 1, 2, 3};
        std::ranges::sort(order, {}, [&](int k) { return element.nodes[k]; });
        ShapedTetrahedron &cell = cells.emplace_back(
            ShapedTetrahedron{{}, e, bezier::reordered(map_of_tetrahedron(raw, element, round_off, tables), order)});
        std::ranges::transform(order, cell.nodes.begin(), [&](int k) { return element.nodes[k]; });
        cell.is_mirrored = bezier::is_mirrored(cell.map);
      }
  return cells;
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

AnyCoarseMesh from_elements(RawMesh raw, Tetrahedra tetrahedra)
{
  tidy(raw);
  if (tetrahedra != Tetrahedra::split && raw.has_only_tetrahedra())
    return assemble_tetrahedra(raw, tetrahedra_by_nodes(raw), Source::file);
  cut_concave_quadrilaterals(raw);
  if (std::optional<AnyCoarseMesh> mesh = assemble(shape_by_nodes(raw, false)))
    return std::move(*mesh);
  return assemble(shape_by_nodes(std::move(raw), true)).value();
}
} // namespace hpgoal::reading
