#include <hpgoal/problem/range/law_range.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hpgoal
{
namespace
{
/// The search takes steps from 2^first_power to 2^last_power times the typical size, each twice as long as the last.
constexpr int first_power = -10, last_power = 30;
/// Places are found to this share of the typical size.
constexpr double relative_resolution = 1e-15;
/// A law has a pole if it grows by this factor over the last million resolutions before it.
constexpr double growth_at_pole = 10;
/// Beyond this size a law is about to overflow, which is no singularity.
constexpr double huge_value = 1e150;
/// This many bisections in all end a search in which interval arithmetic keeps overestimating.
constexpr int most_bisections = 2000;
} // namespace

double LawSection::at(double value, Variable by) const
{
  Batch batch{1};
  for (std::size_t v = 0; v < n_variables; ++v)
    batch.columns[v] = &arguments[v];
  batch[variable]      = &value;
  double        result = 0;
  const Request request{&result, by};
  law->evaluate(batch, {&request, 1});
  return result;
}

bool LawSection::may_be_singular(double a, double b) const
{
  const double rise = (at(b) - at(a)) * (b - a);
  if (!std::isfinite(rise))
    return true;
  Intervals box;
  std::ranges::transform(arguments, box.begin(), [](double value) { return Interval{value, value}; });
  box[static_cast<std::size_t>(variable)] = {std::min(a, b), std::max(a, b)};
  if (const std::optional<Interval> values = law->enclose(box))
    return !std::isfinite(values->upper - values->lower);
  // A law in C++ has no bounds. A simple pole shows as a change against the slopes at both ends.
  return rise * at(a, variable) < 0 && rise * at(b, variable) < 0;
}

std::optional<LawSection::Singularity> LawSection::singularity_between(double a, double b, double resolution,
                                                                       int &budget) const
{
  if (budget <= 0 || !(std::abs(at(a)) < huge_value) || !may_be_singular(a, b))
    return std::nullopt;
  if (const double middle = std::midpoint(a, b); std::abs(b - a) > resolution && middle != a && middle != b)
    {
      --budget;
      const std::optional<Singularity> first = singularity_between(a, middle, resolution, budget);
      return first ? first : singularity_between(middle, b, resolution, budget);
    }
  // Neither holds at a gap such as that of sin(u) / u.
  const bool is_pole = std::abs(at(a)) > growth_at_pole * std::abs(at(a - 1e6 * (b - a)));
  if (is_pole || !std::isfinite(at(a + 1e3 * (b - a))))
    return Singularity{a, is_pole};
  return std::nullopt;
}

std::optional<LawSection::Singularity> LawSection::singularity(double start, double step) const
{
  int    budget = most_bisections;
  double from   = start;
  for (int power = first_power; power <= last_power; ++power)
    {
      const double to = start + std::ldexp(step, power);
      if (const std::optional<Singularity> found =
              singularity_between(from, to, relative_resolution * std::abs(step), budget))
        return found;
      from = to;
    }
  return std::nullopt;
}

std::optional<double> LawSection::pole_within(Interval ends) const
{
  int          budget = most_bisections;
  const double size = std::max(-ends.lower, ends.upper), near = 1e-11 * size, far = 1e3 * near;
  if (!(ends.upper - ends.lower > 2 * far))
    return std::nullopt;
  const std::optional<Singularity> found =
      singularity_between(ends.lower + far, ends.upper - far, relative_resolution * size, budget);
  // A simple pole grows by far / near, and a weaker one by less.
  if (found && std::abs(at(found->at - near)) > 0.9 * far / near * std::abs(at(found->at - far)))
    return found->at;
  return std::nullopt;
}

std::optional<double> LawSection::turning_point(double start, double step, double sign) const
{
  const auto falls = [&](double value) { return sign * at(value, variable) < 0; };
  double     good  = start;
  for (int power = first_power; power <= last_power && !falls(start); ++power)
    {
      double bad = start + std::ldexp(step, power);
      if (!falls(bad))
        {
          good = bad;
          continue;
        }
      for (int k = 0; k < most_bisections && std::abs(bad - good) > relative_resolution * std::abs(step); ++k)
        (falls(std::midpoint(good, bad)) ? bad : good) = std::midpoint(good, bad);
      return good;
    }
  return std::nullopt;
}
} // namespace hpgoal
