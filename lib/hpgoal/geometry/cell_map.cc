#include <hpgoal/base/polynomials.h>
#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>

#include <algorithm>
#include <bit>
#include <cassert>
#include <limits>

namespace hpgoal
{
namespace
{
/// Exact at both ends and where a equals b, and accurate relative to the distance from the nearer end.
inline double between(double a, double b, double t)
{
  return t < 0.5 ? a + t * (b - a) : b - (1 - t) * (b - a);
}

template <int dim>
void evaluate_multilinear(const std::vector<Point<dim>> &v, const Lattice<dim> &lattice, Columns &x, Columns &jacobian)
{
  const Index   n = lattice[0].size();
  const double *r = lattice[0].data();
  for (int i = 0; i < dim; ++i)
    {
      Index      q    = 0;
      const auto line = [&](int j, Columns &target, double a, double b) {
        double *const out = target.data() + (i + dim * j) * target.rows() + q;
        for (Index k = 0; k < n; ++k)
          out[k] = between(a, b, r[k]);
      };
      // Derivatives interpolate differences of vertices, so that they lose nothing to a distant origin.
      const auto edge = [&](int from, int direction) { return v[from + (1 << direction)][i] - v[from][i]; };
      if constexpr (dim == 2)
        for (const double s : lattice[1])
          {
            const double slope = between(edge(0, 0), edge(2, 0), s);
            line(0, x, between(v[0][i], v[2][i], s), between(v[1][i], v[3][i], s));
            line(0, jacobian, slope, slope);
            line(1, jacobian, edge(0, 1), edge(1, 1));
            q += n;
          }
      else
        for (const double t : lattice[2])
          {
            const auto corner = [&](int k) { return between(v[k][i], v[k + 4][i], t); };
            const auto side   = [&](int k, int direction) {
              return between(edge(k, direction), edge(k + 4, direction), t);
            };
            for (const double s : lattice[1])
              {
                const double slope = between(side(0, 0), side(2, 0), s);
                line(0, x, between(corner(0), corner(2), s), between(corner(1), corner(3), s));
                line(0, jacobian, slope, slope);
                line(1, jacobian, side(0, 1), side(1, 1));
                line(2, jacobian, between(edge(0, 2), edge(2, 2), s), between(edge(1, 2), edge(3, 2), s));
                q += n;
              }
          }
    }
}

/// Contracts the slowest index of `in` with `table`, whose row becomes the fastest index of `out`.
void contract(const Matrix &table, const double *in, Index rest, double *out)
{
  Eigen::Map<Matrix>(out, table.rows(), rest).noalias() =
      table * Eigen::Map<const Matrix>(in, rest, table.cols()).transpose();
}

template <int dim>
void evaluate_curved(const CellMap<dim> &map, const Lattice<dim> &lattice, Columns &x, Columns &jacobian)
{
  thread_local std::array<Matrix, dim> values, slopes;
  // Entry 0 holds values, and entry 1 + j derivatives in direction j.
  thread_local std::array<std::vector<double>, dim + 1> current, next;

  // Sums are taken relative to the nearest vertex, which keeps small distances from it accurate.
  const Index n       = map.degree + 1;
  std::size_t nearest = 0;
  for (int d = dim - 1; d >= 0; --d)
    {
      tabulate(lagrange_basis(map.degree), lattice[d], values[d], slopes[d]);
      nearest = nearest * n + (lattice[d][0] < 0.5 ? 0 : map.degree);
    }
  const Point<dim> origin = map.nodes[nearest];
  current[0].resize(dim * map.nodes.size());
  for (std::size_t k = 0; k < map.nodes.size(); ++k)
    for (int i = 0; i < dim; ++i)
      current[0][i + dim * k] = map.nodes[k][i] - origin[i];

  for (int d = dim - 1; d >= 0; --d)
    {
      const Index rest   = current[0].size() / n;
      const auto  target = [&](int entry) {
        if (d == 0)
          return entry == 0 ? x.data() : jacobian.data() + (entry - 1) * x.size();
        next[entry].resize(rest * values[d].rows());
        return next[entry].data();
      };
      contract(values[d], current[0].data(), rest, target(0));
      contract(slopes[d], current[0].data(), rest, target(1 + d));
      for (int j = d + 1; j < dim; ++j)
        contract(values[d], current[1 + j].data(), rest, target(1 + j));
      std::swap(current, next);
    }
  for (int i = 0; i < dim; ++i)
    x.col(i) += origin[i];
}

void evaluate_tetrahedron(const CellMap<3> &map, const Lattice<3> &lattice, Columns &x, Columns &jacobian)
{
  thread_local Columns own;
  bezier::evaluate(map, lattice, x, own);
  jacobian.resize(x.rows(), 9);
  Index q = 0;
  for (const double t : lattice[2])
    for (const double s : lattice[1])
      for (const double r : lattice[0])
        {
          const Index row = own.rows() == 1 ? 0 : q;
          for (int i = 0; i < 3; ++i)
            {
              const double upward = own(row, i + 3) - r * own(row, i);
              jacobian(q, i)      = (1 - s) * (1 - t) * own(row, i);
              jacobian(q, i + 3)  = (1 - t) * upward;
              jacobian(q, i + 6)  = own(row, i + 6) - r * own(row, i) - s * upward;
            }
          ++q;
        }
}

template <int dim>
struct Tangent
{
  Point<dim>                  x;
  std::array<Point<dim>, dim> columns;
};

template <int dim>
Tangent<dim> tangent_at(const CellMap<dim> &map, const Point<dim> &reference)
{
  thread_local Lattice<dim> lattice;
  thread_local Columns      x, jacobian;
  for (int d = 0; d < dim; ++d)
    lattice[d].assign(1, reference[d]);
  map.evaluate(lattice, x, jacobian);
  Tangent<dim> tangent;
  for (int i = 0; i < dim; ++i)
    {
      tangent.x[i] = x(0, i);
      for (int j = 0; j < dim; ++j)
        tangent.columns[j][i] = jacobian(0, i + dim * j);
    }
  return tangent;
}

template <int dim>
std::optional<Point<dim>> newton(const CellMap<dim> &map, const Point<dim> &x, Point<dim> reference)
{
  constexpr double margin = 0.5;
  const double     noise =
      4 * std::numeric_limits<double>::epsilon() * (norm(x) + norm(map.nodes.back() - map.nodes.front()));
  int steps_outside = 0;
  for (int iteration = 0; iteration < 40 && steps_outside < 4; ++iteration)
    {
      const Tangent<dim> tangent  = tangent_at<dim>(map, reference);
      const Point<dim>   residual = x - tangent.x;
      const Point<dim>   step     = solve_columns(tangent.columns, residual);
      if (norm(step) < 1e-10)
        return reference + step;
      // Far from the origin, and at a collapsed edge, the steps never become small.
      if (norm(residual) <= noise)
        return reference;
      if (!std::isfinite(norm(step)))
        break;
      const Point<dim> wanted = reference + step;
      for (int d = 0; d < dim; ++d)
        reference[d] = std::clamp(wanted[d], -margin, 1 + margin);
      steps_outside += reference != wanted;
    }
  return std::nullopt;
}
} // namespace

template <int dim>
void CellMap<dim>::evaluate(const Lattice<dim> &lattice, Columns &x, Columns &jacobian) const
{
  if constexpr (dim == 3)
    if (is_tetrahedron)
      return evaluate_tetrahedron(*this, lattice, x, jacobian);
  assert(nodes.size() == lattice_size(degree + 1, dim));
  Index n_points = 1;
  for (const std::vector<double> &coordinates : lattice)
    n_points *= static_cast<Index>(coordinates.size());
  x.resize(n_points, dim);
  jacobian.resize(n_points, dim * dim);
  if (n_points == 0)
    return;
  if (degree == 1)
    evaluate_multilinear<dim>(nodes, lattice, x, jacobian);
  else
    evaluate_curved<dim>(*this, lattice, x, jacobian);
}

template <int dim>
Point<dim> CellMap<dim>::operator()(const Point<dim> &reference) const
{
  return tangent_at<dim>(*this, reference).x;
}

template <int dim>
const Point<dim> &CellMap<dim>::corner(int vertex) const
{
  if (is_tetrahedron)
    {
      bezier::Powers powers{};
      powers[std::bit_width(static_cast<unsigned>(vertex))] = degree;
      return nodes[bezier::index_of(powers)];
    }
  std::size_t node = 0;
  for (int d = 0; d < dim; ++d)
    node += (vertex >> d & 1) * degree * lattice_size(degree + 1, d);
  return nodes[node];
}

template <int dim>
std::optional<Point<dim>> CellMap<dim>::invert(const Point<dim> &x) const
{
  if constexpr (dim == 3)
    if (is_tetrahedron)
      {
        const std::optional<Barycentric> weights = bezier::invert(*this, x);
        return weights ? std::optional(cube_point_at(*weights)) : std::nullopt;
      }
  const auto is_inside = [](const std::optional<Point<dim>> &reference) {
    return reference && std::ranges::all_of(*reference, [](double t) { return std::abs(t - 0.5) < 0.5 + 1e-9; });
  };
  Point<dim> start;
  start.fill(0.5);
  const std::optional<Point<dim>> first = newton<dim>(*this, x, start);
  if (is_inside(first))
    return first;

  // In a strongly bent cell Newton's method can leave the centre for a root outside. The nearest node is safer.
  std::size_t nearest =
      std::ranges::min_element(nodes, {}, [&](const Point<dim> &node) { return dot(node - x, node - x); }) -
      nodes.begin();
  for (int d = 0; d < dim; ++d, nearest /= degree + 1)
    start[d] = std::clamp(gauss_lobatto_rule(degree + 1).point(nearest % (degree + 1))[0], 0.05, 0.95);
  const std::optional<Point<dim>> second = newton<dim>(*this, x, start);
  return is_inside(second) || !first ? second : first;
}

template struct CellMap<2>;
template struct CellMap<3>;
} // namespace hpgoal
