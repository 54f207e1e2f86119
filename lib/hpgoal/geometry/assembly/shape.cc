#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/assembly/shape.h>
#include <hpgoal/geometry/point.h>

namespace hpgoal::reading
{
namespace
{
Lattice<3> lobatto_lattice(int n_points)
{
  const std::vector<double> points = coordinates(gauss_lobatto_rule(n_points));
  return {points, points, points};
}

void evaluate(const CellShape &shape, int dim, const Lattice<3> &lattice, Columns &x, Columns &jacobian)
{
  if (dim == 2)
    map_of<2>(shape).evaluate({lattice[0], lattice[1]}, x, jacobian);
  else
    map_of<3>(shape).evaluate(lattice, x, jacobian);
}
} // namespace

CellShape straight_shape(const Pieces &pieces, const Piece &piece, int dim)
{
  CellShape shape;
  for (int k = 0; k < 1 << dim; ++k)
    shape.nodes.push_back(pieces.vertices[piece.vertices[k]]);
  return shape;
}

std::vector<Point<3>> sample(const CellShape &shape, int dim, const Lattice<3> &lattice)
{
  Columns x, jacobian;
  evaluate(shape, dim, lattice, x, jacobian);
  std::vector<Point<3>> points(x.rows(), shape.nodes.front());
  for (Index q = 0; q < x.rows(); ++q)
    for (int i = 0; i < dim; ++i)
      points[q][i] = x(q, i);
  return points;
}

CellShape in_degree(const CellShape &shape, int dim, int degree)
{
  return {degree, sample(shape, dim, lobatto_lattice(degree + 1)), shape.errors};
}

void lower_degree(CellShape &shape, int dim, double round_off)
{
  Bounds<3> bounds;
  for (const Point<3> &node : shape.nodes)
    bounds.add(node);
  const double tolerance = 1e-14 * bounds.diameter() + 6 * round_off;

  CellShape best = shape;
  for (int too_low = 0; too_low + 1 < best.degree;)
    {
      CellShape       trial = in_degree(shape, dim, (too_low + best.degree) / 2);
      const CellShape back  = in_degree(trial, dim, shape.degree);
      if (std::ranges::equal(back.nodes, shape.nodes,
                             [&](const Point<3> &a, const Point<3> &b) { return norm(a - b) <= tolerance; }))
        best = std::move(trial);
      else
        too_low = trial.degree;
    }
  shape = std::move(best);
}

Quality quality_of(const CellShape &shape, int dim)
{
  // The Jacobian of a bilinear map is linear, and so has its extremes in the corners.
  const int n_points = shape.degree == 1 ? 2 * dim - 2 : std::min(2 * shape.degree + 3, dim == 2 ? 25 : 11);
  Columns   x, jacobian;
  evaluate(shape, dim, lobatto_lattice(n_points), x, jacobian);

  Bounds<2> range;
  double    sum = 0;
  for (Index q = 0; q < x.rows(); ++q)
    {
      std::array<Point<3>, 3> columns{{{}, {}, {0, 0, 1}}};
      for (int j = 0; j < dim; ++j)
        for (int i = 0; i < dim; ++i)
          columns[j][i] = jacobian(q, i + dim * j);
      const double volume = determinant(columns);
      range.add({volume, volume == 0 ? 0 : volume / (norm(columns[0]) * norm(columns[1]) * norm(columns[2]))});
      sum += volume;
    }
  const bool     is_mirrored = sum < 0;
  const Point<2> least       = is_mirrored ? -1. * range.upper : range.lower;
  const Point<2> most        = is_mirrored ? -1. * range.lower : range.upper;
  if (!std::isfinite(sum) || most[1] < 1e-13)
    return {};
  return {std::min(least[1], 2 * least[0] / most[0]), is_mirrored};
}
} // namespace hpgoal::reading
