#include <hpgoal/base/place.h>
#include <hpgoal/output/rounding.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace hpgoal
{
namespace
{
int exponent_of(long double number)
{
  return static_cast<int>(std::floor(std::log10(std::abs(number))));
}

/// Independent of the locale, unlike strtold with a decimal point.
long double parsed(std::string text)
{
  const std::size_t e        = std::min(text.find('e'), text.size());
  int               exponent = e < text.size() ? std::stoi(text.substr(e + 1)) : 0;
  text.resize(e);
  if (const std::size_t point = text.find('.'); point != std::string::npos)
    {
      exponent -= static_cast<int>(text.size() - point - 1);
      text.erase(point, 1);
    }
  return std::strtold(fmt::format("{}e{}", text, exponent).c_str(), nullptr);
}

/// `value` down to the digit worth 10^place, with at most 17 digits.
std::string down_to(double value, int place)
{
  if (value == 0 || exponent_of(value) < place)
    return "0";
  const int exponent = exponent_of(value);
  const int last     = std::max(place, exponent - 16);
  if (exponent >= -4 && last <= 0)
    return fmt::format("{:.{}f}", value, -last);
  return fmt::format("{:.{}e}", value, exponent - last);
}

std::string rounded_up(long double bar, int digits)
{
  const long double unit = std::pow(10.0L, exponent_of(bar) - digits + 1);
  // The factor outweighs the round-off of this arithmetic.
  return fmt::format("{:.{}e}", static_cast<double>(std::ceil(bar / unit * (1 + 1e-15L)) * unit), digits - 1);
}
} // namespace

std::string sensitivity_text(const std::string &goal_name, const Sensitivity &sensitivity)
{
  return fmt::format("d {} / d {} {}", goal_name, sensitivity.name,
                     sensitivity.value ? fmt::format("= {:.6g}, with no error bar", *sensitivity.value)
                                       : "has no value");
}

std::string place_of_extremum(const GoalResult &goal)
{
  return goal.at.empty() ? "" : " at " + place_text(goal.at);
}

RoundedGoal rounded(const GoalResult &goal)
{
  const double                value     = goal.best_value();
  const std::optional<double> error_bar = goal.best_error_bar();
  if (!error_bar || !std::isfinite(*error_bar) || !std::isfinite(value))
    return {std::isnan(value) ? "not a number" : fmt::format("{:.10g}", value), ""};
  const double bar = *error_bar;
  if (bar <= 0)
    return {fmt::format("{:.17g}", value), "0"};

  RoundedGoal text;
  for (int digits = 2; digits <= 8; ++digits)
    {
      text.value     = down_to(value, exponent_of(bar) - digits + 1);
      text.error_bar = rounded_up(bar + std::abs(parsed(text.value) - value), digits);
      if (!goal.converged() || static_cast<double>(parsed(text.error_bar)) <= goal.tolerance)
        break;
    }
  return text;
}
} // namespace hpgoal
