#include <hpgoal/base/quadrature.h>
#include <hpgoal/problem/bh_curve.h>

#include <algorithm>
#include <cmath>

// H(B) is the rational quadratic spline of Delbourgo and Gregory. Unlike a cubic spline it rises for any positive
// slopes at the knots, however sharp the knee, which leaves the slopes free to make it twice differentiable.

namespace hpgoal
{
namespace
{
constexpr double vacuum_slope = 1 / vacuum_permeability;

/// A value with its first and second derivatives.
using Jet = std::array<double, 3>;

Jet quotient(const Jet &n, const Jet &q)
{
  const double inverse = 1 / q[0], value = n[0] * inverse, slope = (n[1] - value * q[1]) * inverse;
  return {value, slope, (n[2] - 2 * slope * q[1] - value * q[2]) * inverse};
}

/// H = start.h + rise (t^2 + a w)/(1 + k w), with t from 0 to 1 and w = t (1 - t).
struct Piece
{
  BHPoint start;
  double  width, rise, a, k;
  double  energy_before;

  Jet denominator(double t) const { return {1 + k * t * (1 - t), k * (1 - 2 * t), -2 * k}; }

  Jet in_b(const Jet &in_t, double scale) const
  {
    return {scale * in_t[0], scale * in_t[1] / width, scale * in_t[2] / (width * width)};
  }

  Jet reluctivity(double b) const
  {
    const double t = (b - start.b) / width;
    // In the first piece B cancels, which must not be left to rounding.
    if (start.b == 0)
      return in_b(quotient({a + (1 - a) * t, 1 - a, 0}, denominator(t)), rise / width);
    Jet h = in_b(quotient({t * (t + a * (1 - t)), a + 2 * (1 - a) * t, 2 * (1 - a)}, denominator(t)), rise);
    h[0] += start.h;
    return quotient(h, {b, 1, 0});
  }

  /// The integral of (t^2 + a w)/(1 + k w) from 0 to t.
  double shape_integral(double t) const
  {
    // The closed form cancels where k t is small. There the poles are so far away that Gauss's rule is exact.
    if (std::abs(k) * t < 0.1 && (t < 0.25 || std::abs(k) < 0.1))
      {
        static const Rule &rule = gauss_rule(8);
        double             sum  = 0;
        for (std::size_t q = 0; q < rule.size(); ++q)
          {
            const double r = t * rule.point(q)[0];
            sum += rule.weight(q) * r * (r + a * (1 - r)) / denominator(r)[0];
          }
        return t * sum;
      }
    const double root = std::sqrt(std::abs(k * (k + 4))), span = 2 + k * t;
    // The integral of 1/(1 + k w). For k > 0 it is 2 atanh(root t/span)/root, here written free of cancellation.
    const double plain =
        k > 0 ? std::log1p(2 * root * t / (2 - 4 * k * t / (root + k))) / root : 2 * std::atan2(root * t, span) / root;
    return 0.5 * (plain - std::log1p(k * t * (1 - t)) / k) + (a - 1) * (t - plain) / k;
  }

  double energy(double b) const
  {
    return energy_before + start.h * (b - start.b) + rise * width * shape_integral((b - start.b) / width);
  }
};

/// A table that ends short of saturation must turn sharply to reach the slope 1/mu0. An extra knot keeps that turn
/// within the last fiftieth of the last rise in H, so that it does not bend the measured part.
void confine_last_turn(std::vector<BHPoint> &points)
{
  const BHPoint last = points.back(), before = points[points.size() - 2];
  const double  slope = (last.h - before.h) / (last.b - before.b), rise = 0.02 * (last.h - before.h);
  const BHPoint knot{last.b - rise / std::sqrt(slope * vacuum_slope), last.h - rise};
  if (vacuum_slope > 2 * slope && knot.b < last.b && knot.h < last.h)
    points.insert(points.end() - 1, knot);
}

/// The slopes for which H'' is continuous, and zero at the origin as befits an odd function. Each condition is a
/// quadratic with one positive root in its own slope, and sweeping over them converges.
std::vector<double> smooth_slopes(const std::vector<BHPoint> &points)
{
  std::vector<double> slopes(points.size(), vacuum_slope);
  double              change = 1;
  for (int sweep = 0; sweep < 1000 && change > 1e-14; ++sweep)
    {
      change = 0;
      for (std::size_t i = 0; i + 1 < points.size(); ++i)
        {
          double quadratic = 0, linear = 0, constant = 0;
          for (const std::size_t j : {i + 1, i == 0 ? 1 : i - 1})
            {
              const double width = std::abs(points[j].b - points[i].b), rise = std::abs(points[j].h - points[i].h);
              quadratic += 1 / rise;
              linear += slopes[j] / rise - 1 / width;
              constant += rise / (width * width);
            }
          const double root  = std::sqrt(linear * linear + 4 * quadratic * constant);
          const double slope = linear > 0 ? 2 * constant / (root + linear) : (root - linear) / (2 * quadratic);
          change             = std::max(change, std::abs(slope / slopes[i] - 1));
          slopes[i]          = slope;
        }
    }
  return slopes;
}

class Curve final : public Function::Definition
{
public:
  explicit Curve(const std::vector<BHPoint> &points) : last(points.back())
  {
    const std::vector<double> slopes = smooth_slopes(points);
    for (std::size_t i = 0; i + 1 < points.size(); ++i)
      {
        const double width = points[i + 1].b - points[i].b, rise = points[i + 1].h - points[i].h;
        const double a = slopes[i] * width / rise, k = a + slopes[i + 1] * width / rise - 2;
        pieces.push_back({points[i], width, rise, a, k, last_energy});
        last_energy = pieces.back().energy(points[i + 1].b);
      }
  }

  bool depends_on(Variable variable) const override { return variable == Variable::s; }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    const Piece *piece = pieces.data();
    for (std::size_t q = 0; q < batch.size; ++q)
      {
        const double b  = batch[Variable::s][q];
        const Jet    mu = b < last.b ? (piece = find(b, piece))->reluctivity(b)
                                     : quotient({last.h + vacuum_slope * (b - last.b), vacuum_slope, 0}, {b, 1, 0});
        for (const Request &request : requests)
          {
            const int order = (request.first == Variable::s ? 1 : 0) + (request.second == Variable::s ? 1 : 0);
            const int asked = (request.first != Variable::none ? 1 : 0) + (request.second != Variable::none ? 1 : 0);
            request.out[q]  = order == asked ? mu[order] : 0;
          }
      }
  }

  bool stored_energy(const Batch &batch, double *out) const override
  {
    const Piece *piece = pieces.data();
    for (std::size_t q = 0; q < batch.size; ++q)
      {
        const double b = batch[Variable::s][q], beyond = b - last.b;
        out[q] = b < last.b ? (piece = find(b, piece))->energy(b)
                            : last_energy + beyond * (last.h + 0.5 * vacuum_slope * beyond);
      }
    return true;
  }

private:
  /// The points of a batch are close, so most lie in the same piece as the one before.
  const Piece *find(double b, const Piece *guess) const
  {
    if (b >= guess->start.b && b < guess->start.b + guess->width)
      return guess;
    return &*std::prev(
        std::partition_point(pieces.begin() + 1, pieces.end(), [b](const Piece &piece) { return piece.start.b <= b; }));
  }

  std::vector<Piece> pieces;
  BHPoint            last;
  double             last_energy = 0;
};
} // namespace

Function reluctivity(std::vector<BHPoint> points)
{
  const auto fails_to_rise = [](const BHPoint &p, const BHPoint &q) { return !(p.b < q.b && p.h < q.h); };
  if (points.size() < 2 || points[0] != BHPoint{} || std::ranges::adjacent_find(points, fails_to_rise) != points.end())
    throw InputError({}, "A B-H curve must start at B = H = 0 and go on with points in which both rise.");
  confine_last_turn(points);
  return Function(std::make_shared<Curve>(points));
}
} // namespace hpgoal
