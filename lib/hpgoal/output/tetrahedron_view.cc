#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/output/tetrahedron_view.h>
#include <hpgoal/space/kernels/tetrahedron_shapes.h>

#include <map>

namespace hpgoal
{
namespace
{
std::vector<Barycentric> viewed_points(int order, bool is_mirrored)
{
  std::vector<Barycentric> points = bezier::equidistant_points(order);
  for (Barycentric &point : points)
    if (is_mirrored)
      std::swap(point[1], point[2]);
  return points;
}

/// By the degree, the order of the lattice, and whether it is mirrored.
using ViewTables = std::map<std::tuple<int, int, bool>, Matrix>;
} // namespace

TetrahedronView::TetrahedronView(const CellMap<3> &map, int lattice_order)
    : order(lattice_order), is_mirrored(bezier::is_mirrored(map))
{
  static ViewTables tables;
  Matrix           &table = tables[{map.degree, order, is_mirrored}];
  if (table.size() == 0)
    table = bezier::jet_table(map.degree, viewed_points(order, is_mirrored));
  geometry = Matrix::Zero(table.rows(), 3);
  for (Index node = 1; node < table.cols(); ++node)
    for (int i = 0; i < 3; ++i)
      geometry.col(i) += (map.nodes[node][i] - map.nodes[0][i]) * table.col(node);
  geometry.topRows(table.rows() / 4).rowwise() += Eigen::RowVector3d::Map(map.nodes[0].data());
}

Columns TetrahedronView::jet(const ElementModes &element, const double *coefficients) const
{
  static ViewTables tables;
  Matrix           &table = tables[{element.degree(), order, is_mirrored}];
  if (table.size() == 0)
    table = tetrahedron_modes(element, cube_points_at(viewed_points(order, is_mirrored)), true);
  const Index n   = table.rows() / 4;
  Columns     jet = Vector(table * Vector::Map(coefficients, table.cols())).reshaped(n, 4);
  for (Index q = 0; q < n; ++q)
    {
      std::array<Point<3>, 3> slopes{};
      for (int i = 0; i < 3; ++i)
        slopes[i] = {geometry(n + q, i), geometry(2 * n + q, i), geometry(3 * n + q, i)};
      const Point<3> gradient = solve_columns(slopes, {jet(q, 1), jet(q, 2), jet(q, 3)});
      jet.row(q).tail(3) << gradient[0], gradient[1], gradient[2];
    }
  return jet;
}
} // namespace hpgoal
