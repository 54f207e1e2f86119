#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

namespace hpgoal
{
Point<2> Curve::operator()(double parameter) const
{
  // Sums are taken from the nearer end, which keeps small distances from it accurate.
  const Point<2> &origin = parameter < 0.5 ? nodes.front() : nodes.back();
  if (degree() == 1)
    return origin + (parameter < 0.5 ? parameter : parameter - 1) * (nodes[1] - nodes[0]);

  // The barycentric formula, whose weights for these points are the roots of the quadrature weights.
  const Rule &rule = gauss_lobatto_rule(degree() + 1);
  Point<2>    sum{};
  double      total = 0;
  for (int k = 0; k <= degree(); ++k)
    {
      if (parameter == rule.point(k)[0])
        return nodes[k];
      const double weight = (k % 2 == 0 ? 1 : -1) * std::sqrt(rule.weight(k)) / (parameter - rule.point(k)[0]);
      sum                 = sum + weight * (nodes[k] - origin);
      total += weight;
    }
  return origin + 1 / total * sum;
}

Point<2> Curve::bulge(double from, double to, double share) const
{
  const Point<2> start = (*this)(from);
  return ((*this)(from + share * (to - from)) - start) - share * ((*this)(to)-start);
}

std::array<Point<2>, 3> TriangleMesh::points(const Triangle &triangle) const
{
  return {vertices[triangle.vertices[0]].x, vertices[triangle.vertices[1]].x, vertices[triangle.vertices[2]].x};
}

Point<2> TriangleMesh::centre(const Triangle &triangle) const
{
  const auto [a, b, c] = points(triangle);
  return 1. / 3 * (a + b + c);
}

double TriangleMesh::area(const Triangle &triangle) const
{
  const auto [a, b, c] = points(triangle);
  return determinant<2>({b - a, c - a}) / 2;
}

double TriangleMesh::parameter(int vertex, int curve) const
{
  return vertex >= n_corners ? vertices[vertex].parameter : vertex == (*curves)[curve].ends[0] ? 0 : 1;
}

CellMap<2> TriangleMesh::map(const Triangle &triangle) const
{
  const std::array<Point<2>, 3> x = points(triangle);
  CellMap<2>                    result;
  const auto                    bulge = [&](int k, double share) {
    const int curve   = triangle.curves[k];
    const auto [a, b] = triangle.edge(k);
    return (*curves)[curve].bulge(parameter(a, curve), parameter(b, curve), share);
  };

  // An arc so short that its bulge is round-off counts as straight.
  std::array<bool, 3> bent{};
  for (int k = 0; k < 3; ++k)
    if (is_arc(triangle.curves[k]) &&
        norm(bulge(k, 0.3)) + norm(bulge(k, 0.7)) > 8 * std::numeric_limits<double>::epsilon() * norm(x[k]))
      {
        bent[k]       = true;
        result.degree = std::max(result.degree, (*curves)[triangle.curves[k]].degree());
      }
  if (result.degree == 1)
    return {1, {x[0], x[1], x[2], x[2]}};

  // Szabo and Babuska's blending. It is a polynomial in the barycentric coordinates whose terms of degree k are as
  // small as the k-th power of the edge, so that the mapped P_p keeps its order.
  const std::vector<double> lattice = coordinates(gauss_lobatto_rule(result.degree + 1));
  for (const double s : lattice)
    for (const double r : lattice)
      {
        const std::array<double, 3> weights{(1 - r) * (1 - s), r * (1 - s), s};
        const Point<2>             &nearest = x[std::ranges::max_element(weights) - weights.begin()];
        Point<2>                    offset{};
        for (int k = 0; k < 3; ++k)
          {
            const double first = weights[(k + 1) % 3], second = weights[(k + 2) % 3], t = (1 + second - first) / 2;
            offset = offset + weights[k] * (x[k] - nearest);
            if (bent[k] && first * second > 0)
              offset = offset + first * second / (t * (1 - t)) * bulge(k, t);
          }
        result.nodes.push_back(nearest + offset);
      }
  return result;
}

double TriangleMesh::evenness(const Triangle &triangle) const
{
  if (std::ranges::none_of(triangle.curves, [this](int curve) { return is_arc(curve); }))
    return 1;

  // With the cubic through four points of each arc, the edge from i to j adds l_i l_j (even + (l_j - l_i) odd).
  std::array<Point<2>, 3> even{}, odd{};
  for (int k = 0; k < 3; ++k)
    if (const int curve = triangle.curves[k]; is_arc(curve))
      {
        const auto [a, b]   = triangle.edge(k);
        const double   from = parameter(a, curve), to = parameter(b, curve), t = 0.1;
        const Point<2> first = (*curves)[curve].bulge(from, to, t), second = (*curves)[curve].bulge(from, to, 1 - t);
        even[k] = 0.5 / (t * (1 - t)) * (first + second);
        odd[k]  = 0.5 / (t * (1 - t) * (1 - 2 * t)) * (second - first);
      }

  constexpr int n      = 3;
  double        lowest = std::numeric_limits<double>::max(), highest = 0;
  for (int r = 0; r <= n; ++r)
    for (int s = 0; r + s <= n; ++s)
      {
        const std::array<double, 3> l{1. * r / n, 1. * s / n, 1. * (n - r - s) / n};
        std::array<Point<2>, 3>     slopes = points(triangle);
        for (int k = 0; k < 3; ++k)
          {
            const int      i = (k + 1) % 3, j = (k + 2) % 3;
            const Point<2> kernel = even[k] + (l[j] - l[i]) * odd[k];
            slopes[i]             = slopes[i] + l[j] * (kernel - l[i] * odd[k]);
            slopes[j]             = slopes[j] + l[i] * (kernel + l[j] * odd[k]);
          }
        const double jacobian = determinant<2>({slopes[1] - slopes[0], slopes[2] - slopes[0]});
        lowest                = std::min(lowest, jacobian);
        highest               = std::max(highest, std::abs(jacobian));
      }
  return lowest / highest;
}

std::vector<std::vector<int>> TriangleMesh::stars() const
{
  std::vector<std::vector<int>> result(vertices.size());
  for (int t = 0; t < n_triangles(); ++t)
    for (const int vertex : triangles[t].vertices)
      result[vertex].push_back(t);
  return result;
}
} // namespace hpgoal
