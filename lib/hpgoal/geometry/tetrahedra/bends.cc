#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/geometry/tetrahedra/bends.h>

#include <Eigen/LU>

#include <map>

namespace hpgoal::reading
{
namespace
{
/// This follows a quarter circle to round-off.
constexpr int highest_bend_degree = 12;
/// A higher degree is taken only if it leaves less than this share of the error.
constexpr double least_fitting_gain = 0.7;

using FacePoint = std::array<double, 3>;

/// The inner Gauss-Lobatto points.
std::vector<double> edge_nodes(int degree)
{
  const std::vector<double> all = coordinates(gauss_lobatto_rule(degree + 1));
  return {all.begin() + 1, all.end() - 1};
}

/// The inner points of Blyth and Pozrikidis's Lobatto grid.
std::vector<FacePoint> face_nodes(int degree)
{
  const std::vector<double> v = coordinates(gauss_lobatto_rule(degree + 1));
  std::vector<FacePoint>    nodes;
  for (int i = 1; i < degree; ++i)
    for (int j = 1; i + j < degree; ++j)
      {
        const double shift = (1 - v[i] - v[j] - v[degree - i - j]) / 3;
        nodes.push_back({v[i] + shift, v[j] + shift, v[degree - i - j] + shift});
      }
  return nodes;
}

/// Calls `use` with the number of each term of a face's bend and its value.
void for_face_terms(int degree, const FacePoint &at, const auto &use)
{
  const auto [a, b, c] = at;
  std::array<double, highest_bend_degree> terms{a * b * c};
  for (int n = 0, k = 0; n <= degree - 3; ++n)
    {
      for (int j = 0; j <= n; ++j)
        use(k++, terms[j]);
      terms[n + 1] = terms[n] * (c - (a + b) / 2);
      for (int j = 0; j <= n; ++j)
        terms[j] *= b - a;
    }
}

/// From the displacements at the nodes of an edge, or of a face, to the coefficients.
const Matrix &interpolation_of(int degree, bool of_face)
{
  static std::map<std::pair<int, bool>, Matrix> cache;
  Matrix                                       &result = cache[{degree, of_face}];
  if (result.size() > 0)
    return result;
  const Index n = of_face ? (degree - 1) * (degree - 2) / 2 : degree - 1;
  Matrix      values(n, n);
  for (Index q = 0; q < n; ++q)
    if (of_face)
      for_face_terms(degree, face_nodes(degree)[q], [&](int k, double term) { values(q, k) = term; });
    else
      for (Index k = 0; k < n; ++k)
        {
          const double t = edge_nodes(degree)[q];
          values(q, k)   = t * (1 - t) * std::pow(2 * t - 1, k);
        }
  return result = values.inverse();
}

void add_interpolant(const Matrix &interpolation, const std::vector<Point<3>> &values, std::vector<Point<3>> &sum)
{
  sum.resize(values.size());
  for (Index q = 0; q < interpolation.cols(); ++q)
    for (Index k = 0; k < interpolation.rows(); ++k)
      sum[k] = sum[k] + interpolation(k, q) * values[q];
}

/// Each step interpolates, at a higher degree, what `misses` gives for the nodes of that degree: the way from the bend
/// so far to the target. Projecting the last step, and not the chord, keeps the parametrization smooth.
template <typename Bend>
Bend fitted(int first_degree, int step, double tolerance, const auto &misses, const auto &raise)
{
  Bend best{.error = INFINITY}, bend;
  for (int degree = first_degree, in_vain = 0; in_vain < 2; degree += step)
    {
      const std::vector<Point<3>> ways = misses(bend, degree);
      bend.error                       = 0;
      for (const Point<3> &way : ways)
        bend.error = std::isfinite(norm(way)) ? std::max(bend.error, norm(way)) : INFINITY;
      in_vain = bend.error < least_fitting_gain * best.error ? 0 : in_vain + 1;
      if (in_vain == 0)
        best = bend;
      if (bend.error <= tolerance || std::isinf(bend.error) || degree > highest_bend_degree)
        break;
      raise(bend, degree, ways);
    }
  return best;
}

/// `move` turns the points at some shares of the way along the edge into their targets.
EdgeBend fit_edge(const Point<3> &from, const Point<3> &to, double tolerance, const auto &move)
{
  const auto misses = [&](const EdgeBend &bend, int degree) {
    const std::vector<double> nodes = edge_nodes(degree);
    std::vector<Point<3>>     points(nodes.size());
    std::ranges::transform(nodes, points.begin(), [&](double t) { return from + (t * (to - from) + bend(1 - t, t)); });
    std::vector<Point<3>> ways = points;
    move(nodes, ways);
    std::ranges::transform(ways, points, ways.begin(), [](const Point<3> &a, const Point<3> &b) { return a - b; });
    return ways;
  };
  // The first nodes are several, since an S-shaped edge may meet its chord in the middle.
  return fitted<EdgeBend>(4, 2, tolerance, misses, [](EdgeBend &bend, int degree, const std::vector<Point<3>> &ways) {
    add_interpolant(interpolation_of(degree, false), ways, bend.coefficients);
  });
}

/// A homogeneous polynomial in the four barycentric coordinates, by the coefficients of its monomials.
struct Homogeneous
{
  Homogeneous times(const Barycentric &linear) const
  {
    Homogeneous product{degree + 1, Vector::Zero(std::ssize(bezier::powers(degree + 1)))};
    for (Index c = 0; c < terms.size(); ++c)
      for (int v = 0; v < 4 && terms[c] != 0; ++v)
        {
          bezier::Powers raised = bezier::powers(degree)[c];
          ++raised[v];
          product.terms[bezier::index_of(raised)] += linear[v] * terms[c];
        }
    return product;
  }

  Vector control_values(int in_degree) const
  {
    if (degree < in_degree)
      return times({1, 1, 1, 1}).control_values(in_degree);
    std::array<double, highest_bend_degree + 1> factorials{1};
    for (int n = 1; n <= degree; ++n)
      factorials[n] = n * factorials[n - 1];
    Vector values = terms / factorials[degree];
    for (Index c = 0; c < values.size(); ++c)
      for (const int power : bezier::powers(degree)[c])
        values[c] *= factorials[power];
    return values;
  }

  int    degree = 0;
  Vector terms  = Vector::Ones(1);
};

/// The control values of each term of the bend of an edge or a face with these vertices.
const Matrix &control_values_of_terms(int degree, const std::vector<int> &vertices)
{
  static std::map<std::pair<int, std::vector<int>>, Matrix> cache;
  Matrix                                                   &result = cache[{degree, vertices}];
  if (result.size() > 0)
    return result;
  std::array<Barycentric, 3> unit{};
  std::vector<Homogeneous>   terms(1);
  for (std::size_t k = 0; k < vertices.size(); ++k)
    {
      unit[k][vertices[k]] = 1;
      terms[0]             = terms[0].times(unit[k]);
    }
  for (std::size_t first = 0; terms.back().degree < degree;)
    {
      const std::size_t end = terms.size();
      for (; first < end; ++first)
        terms.push_back(terms[first].times(unit[1] - unit[0]));
      if (vertices.size() == 3)
        terms.push_back(terms[end - 1].times(unit[2] - 0.5 * (unit[0] + unit[1])));
    }
  result.resize(std::ssize(bezier::powers(degree)), std::ssize(terms));
  for (Index k = 0; k < result.cols(); ++k)
    result.col(k) = terms[k].control_values(degree);
  return result;
}
} // namespace

Point<3> EdgeBend::operator()(double a, double b) const
{
  Point<3> sum{};
  for (std::size_t k = coefficients.size(); k-- > 0;)
    sum = (b - a) * sum + coefficients[k];
  return a * b * sum;
}

Point<3> FaceBend::operator()(double a, double b, double c) const
{
  Point<3> sum{};
  for_face_terms(degree, {a, b, c}, [&](int k, double term) { sum = sum + term * coefficients[k]; });
  return sum;
}

double fitting_tolerance(const Point<3> &from, const Point<3> &to, double share)
{
  return share * norm(to - from) + 16 * std::numeric_limits<double>::epsilon() * (norm(from) + norm(to));
}

EdgeBend fit_to_curve(const Point<3> &from, const Point<3> &to,
                      const std::function<std::vector<Point<3>>(const std::vector<double> &)> &curve, double tolerance)
{
  return fit_edge(from, to, tolerance,
                  [&](const std::vector<double> &shares, std::vector<Point<3>> &points) { points = curve(shares); });
}

EdgeBend fit_to_surface(const Point<3> &from, const Point<3> &to, const Projection &project, double tolerance)
{
  // The projection of a long chord runs very unevenly. That of a parabola through its middle does not.
  std::vector<Point<3>> middle{0.5 * (from + to)};
  project(middle);
  const Point<3> height   = 4 * (middle[0] - 0.5 * (from + to));
  bool           is_first = true;
  return fit_edge(from, to, tolerance, [&](const std::vector<double> &shares, std::vector<Point<3>> &points) {
    for (std::size_t q = 0; q < points.size() && is_first; ++q)
      points[q] = points[q] + shares[q] * (1 - shares[q]) * height;
    is_first = false;
    project(points);
  });
}

FaceBend fit_to_surface(const std::array<Point<3>, 3> &corners, const std::array<const EdgeBend *, 3> &edges,
                        const Projection &project, double tolerance)
{
  const auto misses = [&](const FaceBend &bend, int degree) {
    std::vector<Point<3>> points;
    for (const auto &[a, b, c] : face_nodes(degree))
      points.push_back(corners[0] + (b * (corners[1] - corners[0]) + c * (corners[2] - corners[0]) + (*edges[0])(a, b) +
                                     (*edges[1])(a, c) + (*edges[2])(b, c) + bend(a, b, c)));
    std::vector<Point<3>> ways = points;
    project(ways);
    std::ranges::transform(ways, points, ways.begin(), [](const Point<3> &a, const Point<3> &b) { return a - b; });
    return ways;
  };
  return fitted<FaceBend>(4, 2, tolerance, misses, [](FaceBend &bend, int degree, const std::vector<Point<3>> &ways) {
    add_interpolant(interpolation_of(degree, true), ways, bend.coefficients);
    bend.degree = degree;
  });
}

CellMap<3> bent_tetrahedron(const std::array<Point<3>, 4> &vertices, const std::array<const EdgeBend *, 6> &edges,
                            const std::array<const FaceBend *, 4> &faces)
{
  int degree = 1;
  for (const EdgeBend *edge : edges)
    degree = std::max(degree, edge != nullptr ? edge->degree() : 1);
  for (const FaceBend *face : faces)
    degree = std::max(degree, face != nullptr ? face->degree : 1);
  if (degree == 1)
    return bezier::straight(vertices);

  const std::vector<bezier::Powers> &powers = bezier::powers(degree);
  Matrix                             moves  = Matrix::Zero(std::ssize(powers), 3);
  const auto add = [&](const std::vector<int> &part, const std::vector<Point<3>> &coefficients) {
    if (!coefficients.empty())
      moves += control_values_of_terms(degree, part).leftCols(std::ssize(coefficients)) *
               Matrix::Map(coefficients[0].data(), 3, std::ssize(coefficients)).transpose();
  };
  for (int e = 0; e < 6; ++e)
    if (edges[e] != nullptr)
      add({tetrahedron_edges[e][0], tetrahedron_edges[e][1]}, edges[e]->coefficients);
  for (int f = 0; f < 4; ++f)
    if (faces[f] != nullptr)
      add({f > 0 ? 0 : 1, f > 1 ? 1 : 2, f > 2 ? 2 : 3}, faces[f]->coefficients);

  CellMap<3> map{degree, {}, true};
  for (Index c = 0; c < moves.rows(); ++c)
    {
      // Sums start at the nearest vertex, which so keeps its place to the bit.
      const Point<3> &nearest = vertices[std::ranges::max_element(powers[c]) - powers[c].begin()];
      Point<3>        offset{moves(c, 0), moves(c, 1), moves(c, 2)};
      for (int v = 0; v < 4; ++v)
        offset = offset + (1. * powers[c][v] / degree) * (vertices[v] - nearest);
      map.nodes.push_back(nearest + offset);
    }
  return map;
}
} // namespace hpgoal::reading
