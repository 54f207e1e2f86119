#include <hpgoal/base/quadrature.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <map>
#include <mutex>

namespace hpgoal
{
namespace
{
/// The Legendre polynomial P_n at 2t - 1, in extended precision so that the rule is right to the last bit.
long double legendre(int n, long double t)
{
  return dealii::Polynomials::jacobi_polynomial_value(n, 0, 0, t);
}

/// Its derivative by t.
long double legendre_slope(int n, long double t)
{
  return (n + 1) * dealii::Polynomials::jacobi_polynomial_value(n - 1, 1, 1, t);
}

/// The zeros of P_n - c P_(n-2) give a rule of degree 2n - 3 for any c. Lobatto's rule has c = 1.
struct QNearLobatto : Rule
{
  explicit QNearLobatto(int n) : Rule(n)
  {
    constexpr int     newton_steps = 8;
    const long double end          = 0.01L * gauss_rule(n - 1).point(0)[0];
    const long double c            = legendre(n, end) / legendre(n - 2, end);
    for (int i = 0; i < n; ++i)
      {
        long double t = std::clamp<long double>(gauss_lobatto_rule(n).point(i)[0], end, 1 - end), slope = 0;
        for (int step = 0; step < newton_steps; ++step)
          {
            slope = legendre_slope(n, t) - c * legendre_slope(n - 2, t);
            t -= (legendre(n, t) - c * legendre(n - 2, t)) / slope;
          }
        quadrature_points[i][0] = static_cast<double>(t);
        // The integral of the point's Lagrange polynomial, by the Christoffel-Darboux formula.
        weights[i] = static_cast<double>(2 * (1.0L / n + c / (n - 1)) / (slope * legendre(n - 1, t)));
      }
  }
};

template <typename Family>
const Rule &rule_of(int n)
{
  // A caller's DataOut may use the mapping, and so these rules, on several threads.
  static std::mutex            mutex;
  static std::map<int, Family> rules;
  const std::scoped_lock       lock(mutex);
  return rules.try_emplace(n, n).first->second;
}
} // namespace

const Rule &gauss_rule(int n)
{
  return rule_of<dealii::QGauss<1>>(n);
}

const Rule &gauss_lobatto_rule(int n)
{
  return rule_of<dealii::QGaussLobatto<1>>(n);
}

const Rule &near_lobatto_rule(int n)
{
  return rule_of<QNearLobatto>(n);
}

const Rule &equidistant_rule(int n_intervals)
{
  static std::map<int, Rule> rules;
  if (!rules.contains(n_intervals))
    rules.emplace(n_intervals, dealii::QIterated<1>(gauss_lobatto_rule(2), n_intervals));
  return rules.at(n_intervals);
}

std::vector<double> coordinates(const Rule &rule)
{
  std::vector<double> points(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
    points[q] = rule.point(q)[0];
  return points;
}
} // namespace hpgoal
