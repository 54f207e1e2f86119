#include <hpgoal/loop/derived_goals.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace hpgoal
{
namespace
{
/// While a formula has a pole within the widths of its goals, those are asked to fall by up to this power of ten.
constexpr int most_digits_toward_pole = 3;

/// Formulas are differentiated with steps of this share of a goal's value.
constexpr double relative_step = 1e-4;

template <typename Item, typename Member>
std::vector<double> column_of(const std::vector<Item> &items, const Member &member)
{
  std::vector<double> column(items.size());
  std::ranges::transform(items, column.begin(), [&](const Item &item) { return std::invoke(member, item); });
  return column;
}

std::optional<double> finite_or_none(double number)
{
  return std::isfinite(number) ? std::optional(number) : std::nullopt;
}
} // namespace

double tolerance_at(const Goal &goal, double size)
{
  return std::max(goal.tolerance.value_or(0), goal.relative_tolerance.value_or(0) * size);
}

// A relative tolerance r must hold for the true value: bar <= r (|J_h| - bar), or bar <= r |J_h| / (1 + r).
double strict_tolerance_at(const Goal &goal, double size)
{
  return tolerance_at(goal, size / (1 + goal.relative_tolerance.value_or(0)));
}

auto DerivedGoals::spread(const std::vector<double> &of_computed, const std::vector<double> &widths) const
    -> std::pair<std::vector<double>, std::vector<double>>
{
  std::vector<double>   values(goals.size()), distances(goals.size());
  std::vector<Interval> bounds(goals.size());
  for (std::size_t k = 0; k < widths.size(); ++k)
    {
      values[computed()[k]] = of_computed[k];
      if (const double width = widths[k]; std::isfinite(width))
        bounds[computed()[k]] = {std::nextafter(of_computed[k] - width, -INFINITY),
                                 std::nextafter(of_computed[k] + width, INFINITY)};
    }
  values = formulas.values(std::move(values));
  bounds = formulas.bounds(std::move(bounds));

  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      distances[g] = std::max(bounds[g].upper - values[g], values[g] - bounds[g].lower) +
                     2 * std::numeric_limits<double>::epsilon() * std::abs(values[g]);
      for (std::size_t k = 0; k < widths.size(); ++k)
        if (std::isnan(distances[g]) || (uses(g, computed()[k]) && !std::isfinite(widths[k])))
          distances[g] = INFINITY;
    }
  return {values, distances};
}

bool DerivedGoals::is_bounded(std::size_t goal, const std::vector<Guess> &guesses) const
{
  return std::isfinite(spread(column_of(guesses, &Guess::value), column_of(guesses, &Guess::width)).second[goal]);
}

// Each goal gets an equal share of what the floors leave of the tolerance.
std::vector<double> DerivedGoals::aims_for(std::size_t goal, const std::vector<Guess> &guesses, bool is_generous) const
{
  const std::vector<double> values = column_of(guesses, &Guess::value);
  std::vector<double>       widths = column_of(guesses, &Guess::width), aims(guesses.size(), INFINITY);
  const auto                bar_of = [&](const std::vector<double> &with) { return spread(values, with).second[goal]; };

  std::vector<std::size_t> used;
  for (std::size_t k = 0; k < guesses.size(); ++k)
    if (uses(goal, computed()[k]) && widths[k] > 0)
      used.push_back(k);
  for (int digits = 0; digits < most_digits_toward_pole && std::isinf(bar_of(widths)); ++digits)
    for (const std::size_t k : used)
      aims[k] = widths[k] /= 10;
  const double bar = bar_of(widths), n_used = static_cast<double>(used.size());
  if (std::isinf(bar))
    return aims;

  // What each goal adds by itself, and a share of what they only add together.
  std::vector<double> parts(guesses.size());
  double              together = bar, of_floors = 0;
  for (const std::size_t k : used)
    {
      std::vector<double> alone(guesses.size());
      alone[k]             = widths[k];
      together -= parts[k] = bar_of(alone);
    }
  for (const std::size_t k : used)
    {
      parts[k] += std::max(together, 0.) / n_used;
      of_floors += parts[k] / widths[k] * guesses[k].floor;
    }

  const double size      = std::abs(spread(values, widths).first[goal]);
  const double tolerance = is_generous ? tolerance_at(goals[goal], size + bar) : strict_tolerance_at(goals[goal], size);
  for (const std::size_t k : used)
    aims[k] = std::min(aims[k], tolerance > of_floors
                                    ? guesses[k].floor + (tolerance - of_floors) / n_used * widths[k] / parts[k]
                                    : guesses[k].floor * (of_floors > 0 ? tolerance / of_floors : 0));
  return aims;
}

std::vector<double> DerivedGoals::aims(const std::vector<Guess> &guesses, bool is_generous) const
{
  std::vector<double> least(guesses.size(), INFINITY);
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (goals[g].formula && has_tolerance(g))
      std::ranges::transform(least, aims_for(g, guesses, is_generous), least.begin(),
                             [](double a, double b) { return std::min(a, b); });
  return least;
}

std::vector<std::vector<double>> DerivedGoals::slopes(const std::vector<double> &of_computed) const
{
  const std::vector<double>        values = spread(of_computed, std::vector(of_computed.size(), 0.)).first;
  std::vector<std::vector<double>> all(goals.size());
  for (const std::size_t by : computed())
    {
      const std::vector<double> column =
          formulas.slopes(values, by, relative_step * (values[by] != 0 ? std::abs(values[by]) : 1e-100));
      for (std::size_t g = 0; g < goals.size(); ++g)
        all[g].push_back(finite_or_none(column[g]).value_or(0));
    }
  return all;
}

std::vector<GoalResult> DerivedGoals::results(const std::vector<GoalResult> &of_computed) const
{
  if (of_computed.size() == goals.size())
    return of_computed;

  const auto [values, bars] =
      spread(column_of(of_computed, &GoalResult::value),
             column_of(of_computed, [](const GoalResult &goal) { return goal.error_bar.value_or(INFINITY); }));
  const auto [best_values, best_bars] =
      spread(column_of(of_computed, &GoalResult::best_value),
             column_of(of_computed, [](const GoalResult &goal) { return goal.best_error_bar().value_or(INFINITY); }));
  const std::vector<std::vector<double>> by_computed = slopes(column_of(of_computed, &GoalResult::value));

  std::vector<GoalResult> all;
  for (std::size_t g = 0, next = 0; g < goals.size(); ++g)
    {
      if (!goals[g].formula)
        {
          all.push_back(of_computed[next++]);
          continue;
        }
      const double size = std::min(std::abs(values[g]), std::abs(best_values[g]));
      GoalResult  &own  = all.emplace_back(GoalResult{goals[g].name,
                                                    values[g],
                                                    {},
                                                    finite_or_none(bars[g]),
                                                    strict_tolerance_at(goals[g], finite_or_none(size).value_or(0)),
                                                    goals[g].reference_value});
      for (std::size_t k = 0; k < of_computed.size(); ++k)
        {
          for (const auto part : {&EtaParts::discretization, &EtaParts::algebraic, &EtaParts::linearization,
                                  &EtaParts::goal_linearization, &EtaParts::remainder})
            own.eta.*part += by_computed[g][k] * of_computed[k].eta.*part;
          if (uses(g, computed()[k]) && of_computed[k].enriched_value)
            std::tie(own.enriched_value, own.enriched_error_bar) =
                std::pair(best_values[g], finite_or_none(best_bars[g]));
        }
    }
  share_tolerances(all);
  return all;
}

// A goal with no tolerance of its own has as much room as the formulas that use it, and so is met when they are.
void DerivedGoals::share_tolerances(std::vector<GoalResult> &results) const
{
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      double room = INFINITY;
      for (std::size_t user = 0; user < goals.size() && !has_tolerance(g); ++user)
        if (const std::optional<double> bar = results[user].best_error_bar(); has_tolerance(user) && uses(user, g))
          room = std::min(room, !bar ? 0 : *bar > 0 ? results[user].tolerance / *bar : 1);
      if (const std::optional<double> bar = results[g].best_error_bar(); bar && room > 0 && std::isfinite(room))
        results[g].tolerance = room * *bar;
    }
}
} // namespace hpgoal
