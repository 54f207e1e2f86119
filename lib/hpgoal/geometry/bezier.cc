#include <hpgoal/base/quadrature.h>
#include <hpgoal/base/small_product.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>

namespace hpgoal
{
Barycentric barycentric_at(const Point<3> &cube_point)
{
  const auto [r, s, t] = cube_point;
  return {(1 - r) * (1 - s) * (1 - t), r * (1 - s) * (1 - t), s * (1 - t), t};
}

Point<3> cube_point_at(const Barycentric &weights)
{
  Point<3> point{};
  double   sum = std::max(weights[0], 0.);
  for (int d = 0; d < 3; ++d)
    {
      const double own = std::max(weights[d + 1], 0.);
      sum += own;
      point[d] = sum > 0 ? own / sum : 0.5;
    }
  if (const auto least = std::ranges::min_element(weights); *least < 0)
    {
      const int face  = face_opposite[least - weights.begin()];
      point[face / 2] = face % 2 == 0 ? *least : 1 - *least;
    }
  return point;
}

std::vector<Point<3>> cube_points_at(std::span<const Barycentric> points)
{
  std::vector<Point<3>> in_cube(points.size());
  std::ranges::transform(points, in_cube.begin(), cube_point_at);
  return in_cube;
}

namespace bezier
{
namespace
{
constexpr int highest_degree = 16;

constexpr int n_control_points(int degree)
{
  return (degree + 1) * (degree + 2) * (degree + 3) / 6;
}

/// The Bernstein polynomials of one variable for all degrees up to one, point after point.
class LineTables
{
public:
  void fill(const std::vector<double> &points, int degree)
  {
    per_point = (degree + 1) * (degree + 2) / 2;
    values.resize(points.size() * per_point);
    double *next = values.data();
    for (const double t : points)
      {
        *next++ = 1;
        for (int n = 1; n <= degree; next += ++n)
          for (int k = 0; k <= n; ++k)
            next[k] = (k < n ? (1 - t) * next[k - n] : 0) + (k > 0 ? t * next[k - n - 1] : 0);
      }
  }

  /// Polynomials by points.
  Strided of_degree(int degree) const { return {values.data() + degree * (degree + 1) / 2, 1, per_point}; }

private:
  std::vector<double> values;
  Index               per_point = 0;
};

/// A point is the first vertex, plus a polynomial of one degree less, plus (x, y, z) times three more of them. Those
/// three are also its derivatives, up to the factor of the degree.
constexpr Index n_components = 12;

/// Sum factorization in the collapsed coordinates. Returns the components, point after point.
const std::vector<double> &components_at(const CellMap<3> &map, const Lattice<3> &lattice)
{
  thread_local std::array<LineTables, 3> tables;
  thread_local std::vector<double>       line, sheet, layers, result;
  const int                              n = map.degree, m = n - 1;
  for (int d = 0; d < 3; ++d)
    tables[d].fill(lattice[d], m);
  const Index n_r = std::ssize(lattice[0]), n_s = std::ssize(lattice[1]), n_t = std::ssize(lattice[2]);
  const Index in_row = n_components * n_r, in_layer = in_row * n_s;
  line.resize(n_components * n);
  sheet.resize(in_row * n);
  layers.resize(in_layer * n);
  result.resize(in_layer * n_t);

  const Point<3> *row = map.nodes.data();
  for (int k = 0; k <= m; ++k, ++row)
    {
      const Point<3> *above = row + (n - k + 1) * (n - k + 2) / 2;
      for (int j = 0; j <= m - k; ++j)
        {
          const int length = n - k - j;
          for (int i = 0; i < length; ++i)
            for (int c = 0; c < 3; ++c)
              {
                double *const out = &line[n_components * i + c];
                out[0]            = row[i][c] - map.nodes[0][c];
                out[3]            = row[i + 1][c] - row[i][c];
                out[6]            = row[i + length + 1][c] - row[i][c];
                out[9]            = above[i][c] - row[i][c];
              }
          small_product(n_components, n_r, length, line.data(), tables[0].of_degree(length - 1), &sheet[in_row * j],
                        false);
          row += length + 1;
          above += length;
        }
      small_product(in_row, n_s, n - k, sheet.data(), tables[1].of_degree(m - k), &layers[in_layer * k], false);
    }
  small_product(in_layer, n_t, n, layers.data(), tables[2].of_degree(m), result.data(), false);
  return result;
}

std::array<Point<3>, 3> columns_at(const Columns &jacobian, Index q)
{
  std::array<Point<3>, 3> columns{};
  for (int j = 0; j < 3; ++j)
    for (int i = 0; i < 3; ++i)
      columns[j][i] = jacobian(q, i + 3 * j);
  return columns;
}

/// Newton's method. It may end outside the cell, where the polynomial goes on.
std::optional<Barycentric> invert_from(const CellMap<3> &map, const Point<3> &x, Point<3> at)
{
  constexpr double far_outside = 0.5;
  const double     noise =
      4 * std::numeric_limits<double>::epsilon() * (norm(x) + norm(map.nodes.back() - map.nodes.front()));
  Columns image, jacobian;
  for (int iteration = 0; iteration < 30; ++iteration)
    {
      // Any small step avoids the collapsed faces, where the cube's coordinates are not defined.
      if (at[2] == 1 || at[1] + at[2] == 1)
        at = at - Point<3>{0, 2e-16, 2e-16};
      evaluate(map, {{{at[0] / (1 - at[2] - at[1])}, {at[1] / (1 - at[2])}, {at[2]}}}, image, jacobian);
      const Point<3> residual = x - Point<3>{image(0, 0), image(0, 1), image(0, 2)};
      const Point<3> step     = norm(residual) <= noise ? Point<3>{} : solve_columns(columns_at(jacobian, 0), residual);
      if (!std::isfinite(norm(step)))
        break;
      at = at + (map.degree == 1 ? 1 : std::min(1., far_outside / norm(step))) * step;
      const Barycentric weights{1 - at[0] - at[1] - at[2], at[0], at[1], at[2]};
      if (norm(step) < 1e-10 || map.degree == 1)
        return weights;
      if (iteration > 2 && std::ranges::min(weights) < -far_outside)
        break;
    }
  return std::nullopt;
}
} // namespace

const std::vector<Powers> &powers(int degree)
{
  static const std::vector<std::vector<Powers>> all = [] {
    std::vector<std::vector<Powers>> lists(highest_degree + 1);
    for (int n = 0; n <= highest_degree; ++n)
      for (int k = 0; k <= n; ++k)
        for (int j = 0; j + k <= n; ++j)
          for (int i = 0; i + j + k <= n; ++i)
            lists[n].push_back({n - i - j - k, i, j, k});
    return lists;
  }();
  return all.at(degree);
}

int index_of(const Powers &of_point)
{
  const auto [rest, i, j, k] = of_point;
  const int in_layer         = rest + i + j;
  return n_control_points(in_layer + k) - n_control_points(in_layer) + j * (in_layer + 1) - j * (j - 1) / 2 + i;
}

Matrix table(int degree, std::span<const Barycentric> points)
{
  const std::vector<Powers> &all = powers(degree);
  Matrix                     values(points.size(), all.size());
  // Each power of a coordinate, over its factorial.
  Matrix factors(degree + 1, 4);
  for (Index q = 0; q < values.rows(); ++q)
    {
      factors.row(0).setOnes();
      double factorial = 1;
      for (int n = 1; n <= degree; factorial *= n++)
        for (int v = 0; v < 4; ++v)
          factors(n, v) = factors(n - 1, v) * points[q][v] / n;
      for (Index c = 0; c < values.cols(); ++c)
        values(q, c) =
            factorial * factors(all[c][0], 0) * factors(all[c][1], 1) * factors(all[c][2], 2) * factors(all[c][3], 3);
    }
  return values;
}

Matrix jet_table(int degree, std::span<const Barycentric> points)
{
  const Index  n     = std::ssize(points);
  const Matrix lower = degree * table(degree - 1, points);
  Matrix       jets  = Matrix::Zero(4 * n, n_control_points(degree));
  jets.topRows(n)    = table(degree, points);
  for (Index c = 0; c < lower.cols(); ++c)
    for (int d = 1; d < 4; ++d)
      for (const int vertex : {0, d})
        {
          Powers raised = powers(degree - 1)[c];
          ++raised[vertex];
          jets.col(index_of(raised)).segment(d * n, n) += (vertex == 0 ? -1 : 1) * lower.col(c);
        }
  return jets;
}

std::vector<Barycentric> equidistant_points(int degree)
{
  std::vector<Barycentric> points;
  for (const auto &[rest, i, j, k] : powers(degree))
    points.push_back({1. * rest / degree, 1. * i / degree, 1. * j / degree, 1. * k / degree});
  return points;
}

CellMap<3> straight(const std::array<Point<3>, 4> &vertices)
{
  return {1, {vertices.begin(), vertices.end()}, true};
}

void evaluate(const CellMap<3> &map, const Lattice<3> &lattice, Columns &x, Columns &jacobian)
{
  const auto n_points  = static_cast<Index>(lattice[0].size() * lattice[1].size() * lattice[2].size());
  const bool is_affine = map.degree == 1;
  x.resize(n_points, 3);
  jacobian.resize(is_affine ? 1 : n_points, 9);
  std::array<double, n_components> of_affine{};
  for (int c = 0; c < 9 && is_affine; ++c)
    jacobian(0, c) = of_affine[3 + c] = map.nodes[1 + c / 3][c % 3] - map.nodes[0][c % 3];
  const double *own = is_affine ? of_affine.data() : components_at(map, lattice).data();

  Index q = 0;
  for (const double t : lattice[2])
    for (const double s : lattice[1])
      for (const double r : lattice[0])
        {
          const Barycentric at = barycentric_at({r, s, t});
          for (int c = 0; c < 3; ++c)
            x(q, c) = map.nodes[0][c] + (own[c] + at[1] * own[3 + c] + at[2] * own[6 + c] + at[3] * own[9 + c]);
          for (int c = 0; c < 9 && !is_affine; ++c)
            jacobian(q, c) = map.degree * own[3 + c];
          own += is_affine ? 0 : n_components;
          ++q;
        }
}

// De Casteljau's algorithm, along each line of control points that runs as the edge does.
CellMap<3> part_of(const CellMap<3> &map, int dropped, int toward, double by)
{
  CellMap<3>                               part = map;
  std::array<Point<3>, highest_degree + 1> line{};
  for (Powers at : powers(map.degree))
    if (const int length = at[toward]; at[dropped] == 0)
      {
        const auto place = [&](int k) {
          std::tie(at[dropped], at[toward]) = std::pair(k, length - k);
          return index_of(at);
        };
        for (int k = 0; k <= length; ++k)
          line[k] = map.nodes[place(k)];
        for (int step = 1; step <= length; ++step)
          for (int k = length; k >= step; --k)
            line[k] = line[k] + by * (line[k - 1] - line[k]);
        for (int k = 0; k <= length; ++k)
          part.nodes[place(k)] = line[k];
      }
  std::array<int, 4> order{0, 1, 2, 3};
  std::rotate(order.begin() + dropped, order.begin() + dropped + 1, order.end());
  return reordered(part, order);
}

CellMap<3> reordered(const CellMap<3> &map, const std::array<int, 4> &order)
{
  CellMap<3> result{map.degree, {}, true};
  result.nodes.reserve(map.nodes.size());
  for (const Powers &at : powers(map.degree))
    {
      Powers before{};
      for (int k = 0; k < 4; ++k)
        before[order[k]] = at[k];
      result.nodes.push_back(map.nodes[index_of(before)]);
    }
  return result;
}

Point<3> tangent(const CellMap<3> &map, int from, int to)
{
  Powers vertex{}, next{};
  vertex[from] = map.degree;
  next[from]   = map.degree - 1;
  next[to]     = 1;
  return map.nodes[index_of(next)] - map.nodes[index_of(vertex)];
}

std::array<double, 2> determinant_range(const CellMap<3> &map)
{
  const std::vector<double> points = coordinates(gauss_lobatto_rule(map.degree == 1 ? 2 : 7));
  Columns                   x, jacobian;
  evaluate(map, {points, points, points}, x, jacobian);
  std::array<double, 2> range{INFINITY, -INFINITY};
  for (Index q = 0; q < jacobian.rows(); ++q)
    {
      const double volume = determinant(columns_at(jacobian, q));
      range               = {std::min(range[0], volume), std::max(range[1], volume)};
    }
  return range;
}

bool is_mirrored(const CellMap<3> &map)
{
  Columns x, jacobian;
  evaluate(map, {{{1. / 2}, {1. / 3}, {1. / 4}}}, x, jacobian);
  return determinant(columns_at(jacobian, 0)) < 0;
}

std::optional<Barycentric> invert(const CellMap<3> &map, const Point<3> &x)
{
  const auto is_inside = [](const std::optional<Barycentric> &weights) {
    return weights && std::ranges::min(*weights) > -1e-9;
  };
  const std::optional<Barycentric> first = invert_from(map, x, {0.25, 0.25, 0.25});
  if (map.degree == 1 || is_inside(first))
    return first;

  // In a strongly bent cell Newton's method can leave the centre for a root outside. The nearest node is safer.
  const auto nearest =
      std::ranges::min_element(map.nodes, {}, [&](const Point<3> &node) { return dot(node - x, node - x); });
  const Powers                    &at = powers(map.degree)[nearest - map.nodes.begin()];
  const std::optional<Barycentric> second =
      invert_from(map, x, 1. / (map.degree + 1) * Point<3>{at[1] + 0.25, at[2] + 0.25, at[3] + 0.25});
  return is_inside(second) || !first ? second : first;
}
} // namespace bezier
} // namespace hpgoal
