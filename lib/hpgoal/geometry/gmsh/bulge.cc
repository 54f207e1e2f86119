#include <hpgoal/geometry/gmsh/bulge.h>
#include <hpgoal/geometry/point.h>

#include <numbers>

namespace hpgoal::reading
{
namespace
{
constexpr int n_intervals = 24;

/// cos(k pi / n_intervals)
double cosine(int k)
{
  static const std::array<double, 2 *n_intervals> table = [] {
    std::array<double, 2 * n_intervals> values{};
    for (int i = 0; i < 2 * n_intervals; ++i)
      values[i] = static_cast<double>(std::cos(i * std::numbers::pi_v<long double> / n_intervals));
    return values;
  }();
  return table[k % (2 * n_intervals)];
}
} // namespace

const std::vector<double> &Bulge::parameters()
{
  static const std::vector<double> points = [] {
    std::vector<double> values(n_intervals + 1);
    for (int k = 0; k <= n_intervals; ++k)
      values[k] = (1 - cosine(k)) / 2;
    return values;
  }();
  return points;
}

Bulge::Bulge(const std::vector<Point<3>> &samples, double round_off) : coefficients(n_intervals + 1)
{
  const Point<3> chord = samples[n_intervals] - samples[0];
  for (int k = 1; k < n_intervals; ++k)
    {
      const Point<3> offset = samples[k] - samples[0] - parameters()[k] * chord;
      relative_height       = std::max(relative_height, norm(cross(offset, chord)) / dot(chord, chord));
      for (int j = 0; j <= n_intervals; ++j)
        coefficients[j] = coefficients[j] + ((j % n_intervals == 0 ? 1. : 2.) / n_intervals * cosine(j * k)) * offset;
    }
  // A straight edge may still be traversed unevenly. A closed curve has no chord to be straight along.
  if (norm(chord) > 4 * round_off && relative_height * norm(chord) <= 4 * round_off)
    coefficients.clear();
  while (!coefficients.empty() && norm(coefficients.back()) <= round_off)
    coefficients.pop_back();
}

Point<3> Bulge::operator()(double t) const
{
  // Clenshaw's recurrence.
  const double s = 1 - 2 * t;
  Point<3>     last{}, before{};
  for (std::size_t j = coefficients.size(); j-- > 0;)
    {
      const Point<3> next = coefficients[j] + (j == 0 ? s : 2 * s) * last - before;
      before              = last;
      last                = next;
    }
  return last;
}
} // namespace hpgoal::reading
