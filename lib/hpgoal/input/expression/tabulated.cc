#include <hpgoal/input/expression/tabulated.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

namespace hpgoal::expression
{
namespace
{
std::deque<Tabulated> &known_tables()
{
  static std::deque<Tabulated> tables;
  return tables;
}

double cubic_at(const std::array<double, 4> &c, double t)
{
  return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
}

/// That of a parabola through three rows, limited so that the outermost piece stays monotone.
double end_slope(double width, double chord, double next_width, double next_chord)
{
  const double slope = chord + (chord - next_chord) * width / (width + next_width);
  return std::clamp(slope, std::min(0., 3 * chord), std::max(0., 3 * chord));
}

std::vector<double> monotone_slopes(const std::vector<double> &widths, const std::vector<double> &chords)
{
  const std::size_t n = chords.size();
  if (n == 1)
    return {chords[0], chords[0]};
  std::vector<double> slopes{end_slope(widths[0], chords[0], widths[1], chords[1])};
  for (std::size_t k = 1; k < n; ++k)
    {
      const double before = widths[k - 1] + 2 * widths[k], after = 2 * widths[k - 1] + widths[k];
      const bool   is_monotone = (chords[k - 1] > 0 && chords[k] > 0) || (chords[k - 1] < 0 && chords[k] < 0);
      slopes.push_back(is_monotone ? (before + after) / (before / chords[k - 1] + after / chords[k]) : 0);
    }
  slopes.push_back(end_slope(widths[n - 1], chords[n - 1], widths[n - 2], chords[n - 2]));
  return slopes;
}
} // namespace

Tabulated::Tabulated(const std::vector<std::array<double, 2>> &rows, Interpolation interpolation)
    : arguments{rows[0][0]}, pieces{{rows[0][1]}}
{
  std::vector<double> widths, chords;
  for (std::size_t k = 1; k < rows.size(); ++k)
    {
      arguments.push_back(rows[k][0]);
      widths.push_back(rows[k][0] - rows[k - 1][0]);
      chords.push_back((rows[k][1] - rows[k - 1][1]) / widths.back());
    }
  const bool                is_smooth = interpolation == Interpolation::smooth;
  const std::vector<double> slopes    = monotone_slopes(widths, chords);
  for (std::size_t k = 0; k < widths.size(); ++k)
    {
      const double first = is_smooth ? slopes[k] - chords[k] : 0, last = is_smooth ? slopes[k + 1] - chords[k] : 0;
      pieces.push_back(
          {rows[k][1], chords[k] + first, -(2 * first + last) / widths[k], (first + last) / widths[k] / widths[k]});
    }
  pieces.push_back({rows.back()[1]});
  arguments_of_kinks = is_smooth ? std::vector{arguments.front(), arguments.back()} : arguments;
}

double Tabulated::number_of(Tabulated table)
{
  std::deque<Tabulated> &tables = known_tables();
  const auto             number = std::ranges::find(tables, table) - tables.begin();
  if (number == std::ssize(tables))
    tables.push_back(std::move(table));
  return static_cast<double>(number);
}

const Tabulated &Tabulated::with_number(double number)
{
  return known_tables()[static_cast<std::size_t>(number)];
}

std::size_t Tabulated::piece_at(double argument) const
{
  return std::ranges::upper_bound(arguments, argument) - arguments.begin();
}

// Clamping keeps an infinite argument from the powers, and passes a NaN on.
double Tabulated::operator()(double argument) const
{
  const std::size_t piece = piece_at(argument);
  return cubic_at(pieces[piece], std::clamp(argument, arguments.front(), arguments.back()) - start_of(piece));
}

Tabulated Tabulated::derivative() const
{
  Tabulated slope = *this;
  for (Cubic &c : slope.pieces)
    c = {c[1], 2 * c[2], 3 * c[3], 0};
  return slope;
}

// A cubic lies between its Bernstein coefficients. Those of a whole monotone piece lie between its ends.
Interval Tabulated::range(Interval argument) const
{
  Interval bounds{INFINITY, -INFINITY};
  for (std::size_t piece = piece_at(argument.lower), last = piece_at(argument.upper); piece <= last; ++piece)
    {
      const Cubic &c     = pieces[piece];
      const double start = start_of(piece), end = arguments[std::min(piece, arguments.size() - 1)];
      const double from = std::clamp(argument.lower, start, end) - start,
                   to   = std::clamp(argument.upper, start, end) - start;
      const Cubic  slope{c[1], 2 * c[2], 3 * c[3], 0};
      const double third = (to - from) / 3, first = cubic_at(c, from), second = cubic_at(c, to);
      const auto [least, most] =
          std::minmax({first, first + third * cubic_at(slope, from), second - third * cubic_at(slope, to), second});
      const double rounding = 8 * std::numeric_limits<double>::epsilon() *
                              cubic_at({std::abs(c[0]), std::abs(c[1]), std::abs(c[2]), std::abs(c[3])}, to);
      bounds = {std::min(bounds.lower, least - rounding), std::max(bounds.upper, most + rounding)};
    }
  return bounds;
}
} // namespace hpgoal::expression
