#include <hpgoal/problem/cuts/bernstein.h>

#include <Eigen/QR>

#include <map>

namespace hpgoal
{
namespace
{
/// The basis loses a bit of accuracy with each degree. This many coefficients hold a function of any hp space exactly.
constexpr Index most_coefficients = 16;
/// Roots that are closer together than this many halvings of the interval count as none, or as one.
constexpr int most_halvings = 30;

Vector bernstein_basis(Index size, double t)
{
  Vector values = Vector::Unit(size, 0);
  for (Index degree = 1; degree < size; ++degree)
    for (Index k = degree; k >= 0; --k)
      values[k] = (1 - t) * values[k] + (k > 0 ? t * values[k - 1] : 0);
  return values;
}

/// From values at the points of the rule to coefficients, by least squares.
const Matrix &fit_for(const Rule &rule)
{
  static std::map<const Rule *, Matrix> fits;
  Matrix                               &fit = fits[&rule];
  if (fit.size() > 0)
    return fit;
  const auto n = static_cast<Index>(rule.size());
  Matrix     table(n, std::min(n, most_coefficients));
  for (Index q = 0; q < n; ++q)
    table.row(q) = bernstein_basis(table.cols(), rule.point(q)[0]);
  return fit = table.colPivHouseholderQr().solve(Matrix::Identity(n, n));
}
} // namespace

Bernstein::Bernstein(const Rule &rule, int dim, const Column &values) : coefficients(values)
{
  // Each product converts the fastest direction, and makes it the slowest.
  const Matrix &fit = fit_for(rule);
  for (int d = 0; d < dim; ++d)
    {
      const Matrix converted =
          Matrix::Map(coefficients.data(), fit.cols(), coefficients.size() / fit.cols()).transpose() * fit.transpose();
      coefficients = Column::Map(converted.data(), converted.size());
      sizes[d]     = fit.rows();
    }
  noise =
      std::ldexp(std::numeric_limits<double>::epsilon(), static_cast<int>(fit.rows()) + 2) * values.abs().maxCoeff();
}

Index Bernstein::stride(int direction) const
{
  return direction == 0 ? 1 : direction == 1 ? sizes[0] : sizes[0] * sizes[1];
}

bool Bernstein::may_change_sign() const
{
  return coefficients.minCoeff() < -noise && coefficients.maxCoeff() > noise;
}

double Bernstein::minor_share() const
{
  const double below = -coefficients.minCoeff(), above = coefficients.maxCoeff();
  return std::min(below, above) / (below + above);
}

Bernstein::Slopes Bernstein::slopes(int direction) const
{
  const Index step = stride(direction), n = sizes[direction];
  double      lowest = INFINITY, highest = -lowest;
  for (Index k = 0; k < coefficients.size(); ++k)
    if (k / step % n + 1 < n)
      {
        lowest  = std::min(lowest, coefficients[k + step] - coefficients[k]);
        highest = std::max(highest, coefficients[k + step] - coefficients[k]);
      }
  // Round-off grows with each direction that has been converted, and with the distance from the origin.
  constexpr double flat_in_noises = 1e3;
  if (n == 1 || std::max(-lowest, highest) <= flat_in_noises * noise)
    return {};
  const auto degree = static_cast<double>(n - 1);
  return {degree * std::max({0., lowest, -highest}), degree * std::max(-lowest, highest)};
}

// De Casteljau's algorithm.
std::array<Bernstein, 2> Bernstein::halves(int direction) const
{
  const Index              step = stride(direction), n = sizes[direction];
  std::array<Bernstein, 2> parts{*this, *this};
  for (Index first = 0; first < coefficients.size(); ++first)
    if (first / step % n == 0)
      for (Index round = 1; round < n; ++round)
        {
          Column &upper = parts[1].coefficients;
          for (Index k = first; k < first + (n - round) * step; k += step)
            upper[k] = (upper[k] + upper[k + step]) / 2;
          parts[0].coefficients[first + round * step] = upper[first];
        }
  return parts;
}

Bernstein Bernstein::at(int direction, double t) const
{
  const Index  step = stride(direction), n = sizes[direction];
  const Vector basis     = bernstein_basis(n, t);
  Bernstein    fixed     = *this;
  fixed.sizes[direction] = 1;
  fixed.coefficients.setZero(coefficients.size() / n);
  for (Index outer = 0; outer < fixed.coefficients.size() / step; ++outer)
    for (Index k = 0; k < n; ++k)
      fixed.coefficients.segment(outer * step, step) += basis[k] * coefficients.segment((outer * n + k) * step, step);
  return fixed;
}

// Newton's method, with bisection wherever it would leave the bracket.
Bernstein::Root Bernstein::single_root() const
{
  constexpr int most_steps = 60;
  const Index   degree     = coefficients.size() - 1;
  const Vector  rises      = static_cast<double>(degree) * (coefficients.tail(degree) - coefficients.head(degree));
  const double  first = coefficients[0], last = coefficients[degree];
  double        low = 0, high = 1;
  Root          root{first / (first - last)};
  for (int step = 0; step < most_steps; ++step)
    {
      const double value                        = bernstein_basis(degree + 1, root.t).dot(coefficients.matrix());
      root.slope                                = bernstein_basis(degree, root.t).dot(rises);
      ((value < 0) == (first < 0) ? low : high) = root.t;
      const double next                         = root.t - value / root.slope;
      if (std::abs(next - root.t) <= 4 * std::numeric_limits<double>::epsilon())
        break;
      root.t = next > low && next < high ? next : (low + high) / 2;
    }
  return root;
}

std::vector<Bernstein::Root> Bernstein::roots(int direction) const
{
  struct Part
  {
    Bernstein polynomial;
    double    start = 0;
    int       depth = 0;
  };
  std::vector<Root> found;
  for (std::vector<Part> open{{*this}}; !open.empty();)
    {
      const Part part = std::move(open.back());
      open.pop_back();
      const Column &c      = part.polynomial.coefficients;
      const double  length = std::ldexp(1., -part.depth);
      if (c.minCoeff() >= 0 || c.maxCoeff() < 0 || c.abs().maxCoeff() <= noise)
        continue;
      const Column rises = c.tail(c.size() - 1) - c.head(c.size() - 1);
      if (rises.minCoeff() * rises.maxCoeff() < 0 && part.depth < most_halvings)
        {
          auto [lower, upper] = part.polynomial.halves(direction);
          open.push_back({std::move(upper), part.start + length / 2, part.depth + 1});
          open.push_back({std::move(lower), part.start, part.depth + 1});
        }
      else if ((c[0] < 0) != (c[c.size() - 1] < 0))
        {
          const Root root = part.polynomial.single_root();
          found.push_back({part.start + length * root.t, root.slope / length});
        }
    }
  return found;
}
} // namespace hpgoal
