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
  return fmt::format("{:.{}e}", value, std::min(exponent - place, 16));
}

std::string rounded_up(long double bar, int digits)
{
  const long double unit = std::pow(10.0L, exponent_of(bar) - digits + 1);
  // The factor outweighs the round-off of this arithmetic.
  return fmt::format("{:.{}e}", static_cast<double>(std::ceil(bar / unit * (1 + 1e-15L)) * unit), digits - 1);
}

/// A number that has been rounded to the digit worth 10^place, written as a multiple of 10^unit.
std::string in_unit(const std::string &number, int unit, int place)
{
  const std::size_t e      = std::min(number.find('e'), number.size());
  std::string       digits = number.substr(0, e);
  std::erase_if(digits, [](char c) { return c == '-' || c == '.'; });
  const int first = e < number.size() ? std::stoi(number.substr(e + 1)) : place;

  std::string text = number.starts_with('-') ? "-" : "";
  for (int worth = digits == "0" ? unit : std::max(first, unit); worth >= std::min(place, unit); --worth)
    {
      const int index = first - worth;
      text += worth == unit - 1 ? "." : "";
      text += index >= 0 && index < std::ssize(digits) ? digits[index] : '0';
    }
  return unit == 0 ? text : fmt::format("{}e{}", text, unit);
}

/// Plain decimals where those are short. Otherwise both numbers share an exponent that is a multiple of 3.
RoundedGoal readable(const RoundedGoal &text, int place)
{
  constexpr int least_plain = -3, greatest_plain = 8, most_zeros_of_bar = 7, most_digits = 17;
  const int     of_bar = exponent_of(parsed(text.error_bar) * (1 + 1e-12L));
  const int exponent   = std::max(text.value == "0" ? of_bar : exponent_of(parsed(text.value) * (1 + 1e-18L)), of_bar);
  const int unit =
      exponent >= least_plain && exponent <= greatest_plain ? 0 : 3 * static_cast<int>(std::floor(exponent / 3.));
  return {in_unit(text.value, unit, std::max(place, exponent - most_digits + 1)),
          unit - of_bar > most_zeros_of_bar ? text.error_bar : in_unit(text.error_bar, unit, place)};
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

  constexpr int most_digits = 8;
  for (int digits = 2;; ++digits)
    {
      const int   place = exponent_of(bar) - digits + 1;
      RoundedGoal text{down_to(value, place)};
      text.error_bar = rounded_up(bar + std::abs(parsed(text.value) - value), digits);
      if (digits == most_digits || !goal.converged() || static_cast<double>(parsed(text.error_bar)) <= goal.tolerance)
        return readable(text, place);
    }
}
} // namespace hpgoal
