#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>

namespace hpgoal
{
template <int dim>
Extent extent_of(const CellMap<dim> &map, int face, int n_points)
{
  const Rule  &rule = gauss_rule(n_points);
  Lattice<dim> lattice;
  lattice.fill(coordinates(rule));
  if (face >= 0)
    lattice[face / 2] = {1. * (face % 2)};
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);

  Extent extent;
  for (Index q = 0; q < x.rows(); ++q)
    {
      std::array<Point<3>, 3> tangents{};
      int                     count  = 0;
      double                  weight = 1;
      for (Index d = 0, rest = q; d < dim; ++d)
        if (face < 0 || d != face / 2)
          {
            for (int i = 0; i < dim; ++i)
              tangents[count][i] = jacobian(q, i + dim * d);
            ++count;
            weight *= rule.weight(rest % n_points);
            rest /= n_points;
          }
      weight *= count == 1   ? norm(tangents[0])
                : count == 2 ? norm(cross(tangents[0], tangents[1]))
                             : std::abs(determinant(tangents));
      extent.measure += weight;
      for (int i = 0; i < dim; ++i)
        extent.moment[i] += weight * x(q, i);
    }
  return extent;
}

template <int dim>
Extent extent_of(const CellMap<dim> &map, int face)
{
  // The area of a bent face has a root in it, and so is no polynomial.
  const bool is_flat = map.degree == 1 && (dim == 2 || map.is_tetrahedron);
  return extent_of(map, face, face < 0 || is_flat ? (dim + 1) * map.degree / 2 + 1 : dim == 2 ? 32 : 16);
}

template <int dim>
std::vector<SurfacePoint<dim>> surface_points(const CellMap<dim> &map, int face, int n_points)
{
  const Rule  &rule   = gauss_rule(n_points);
  const int    across = face / 2;
  Lattice<dim> lattice;
  lattice.fill(coordinates(rule));
  lattice[across] = {1. * (face % 2)};
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);

  std::vector<SurfacePoint<dim>> points(x.rows());
  for (Index q = 0; q < x.rows(); ++q)
    {
      std::array<Point<3>, 3> tangents{{{}, {}, {0, 0, 1}}};
      for (int j = 0; j < dim; ++j)
        for (int i = 0; i < dim; ++i)
          tangents[j][i] = jacobian(q, i + dim * j);
      const Point<3> area = cross(tangents[(across + 1) % 3], tangents[(across + 2) % 3]);
      const double   sign = (dot(area, tangents[across]) > 0) == (face % 2 == 1) ? 1 : -1;
      for (int i = 0; i < dim; ++i)
        {
          points[q].x[i]      = x(q, i);
          points[q].normal[i] = sign * area[i] / norm(area);
        }
      points[q].weight = norm(area) * rule.weight(q % n_points) * (dim == 3 ? rule.weight(q / n_points) : 1);
    }
  return points;
}

template Extent                       extent_of(const CellMap<2> &, int, int);
template Extent                       extent_of(const CellMap<3> &, int, int);
template Extent                       extent_of(const CellMap<2> &, int);
template Extent                       extent_of(const CellMap<3> &, int);
template std::vector<SurfacePoint<2>> surface_points(const CellMap<2> &, int, int);
template std::vector<SurfacePoint<3>> surface_points(const CellMap<3> &, int, int);
} // namespace hpgoal
