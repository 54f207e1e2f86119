#include <hpgoal/output/records.h>
#include <hpgoal/output/rounding.h>
#include <hpgoal/output/tables.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
/// Empty for a single goal.
std::string goal_column(const LevelResult &level, const std::string &text)
{
  std::size_t width = 4;
  for (const GoalResult &goal : level.goals)
    width = std::max(width, goal.name.size());
  return level.goals.size() > 1 ? fmt::format("  {:<{}}", text, width) : std::string();
}

/// Empty if no goal has a reference value.
std::string reference_columns(const LevelResult &level, const std::string &error, const std::string &effectivity)
{
  const bool known = std::any_of(level.goals.begin(), level.goals.end(),
                                 [](const GoalResult &goal) { return goal.reference_value.has_value(); });
  return known ? fmt::format(" {:>10} {:>9}", error, effectivity) : std::string();
}

std::string short_form(std::optional<double> value)
{
  return value ? fmt::format("{:.2e}", *value) : "-";
}

constexpr const char *row_layout = "{:>5} {:>8} {:>9}{} {:>21} {:>10} {:>10}{} {:>5} {:>8} {:>10}\n";
} // namespace

std::string level_heading(const LevelResult &level)
{
  return fmt::format(row_layout, "level", "cells", "DoFs", goal_column(level, "goal"), "value", "estimate", "error bar",
                     reference_columns(level, "error", "est/error"), "steps", "seconds", "best bar");
}

std::string level_rows(const LevelResult &level)
{
  std::string text;
  for (const GoalResult &goal : level.goals)
    {
      const auto once = [&](const auto &entry) { return &goal == &level.goals.front() ? fmt::to_string(entry) : ""; };
      const std::optional<double> effectivity = effectivity_of(goal);
      text += fmt::format(
          row_layout, once(level.level), once(level.cells), once(level.dofs), goal_column(level, goal.name),
          fmt::format("{:.13e}", goal.value), short_form(goal.eta.sum()), short_form(goal.error_bar),
          reference_columns(level, short_form(error_of(goal)),
                            effectivity ? fmt::format("{:#.3g}", *effectivity) : "-"),
          once(level.iterations.size()), once(fmt::format("{:.2f}", level.seconds)), short_form(goal.best_error_bar()));
    }
  return text;
}

std::string phase_table(const Result &result)
{
  if (result.phases.empty())
    return {};
  std::size_t width = 5;
  for (const PhaseResult &phase : result.phases)
    width = std::max(width, phase.name.size());
  std::string text = fmt::format("{:<{}} {:>9} {:>6} {:>9}\n", "phase", width, "seconds", "share", "peak MB");
  for (const PhaseResult &phase : result.phases)
    text += fmt::format("{:<{}} {:>9.3f} {:>5.0f}% {:>9.0f}\n", phase.name, width, phase.seconds,
                        result.seconds > 0 ? 100 * phase.seconds / result.seconds : 0, phase.peak_megabytes);
  return text + fmt::format("{:<{}} {:>9.3f}\n", "total", width, result.seconds);
}

std::string closing_lines(const Result &result, const std::vector<std::string> &goal_names)
{
  std::string text;
  for (const std::string &name : goal_names)
    {
      const GoalResult *goal = last_result_of(result, name);
      if (goal == nullptr)
        {
          text += fmt::format("{} has no value: no level was finished\n", name);
          continue;
        }
      const RoundedGoal shown = rounded(*goal);
      if (shown.error_bar.empty())
        text += fmt::format("{} = {} with no error bar: do not rely on it\n", name, shown.value);
      else
        text += fmt::format("{} = {} ± {}{}{}\n", name, shown.value, shown.error_bar, place_of_extremum(*goal),
                            goal->converged() ? "" : fmt::format("  (tolerance {:g} not met)", goal->tolerance));
      for (const Sensitivity &own : goal->sensitivities)
        text += fmt::format("  {}\n", sensitivity_text(name, own));
    }
  return text;
}
} // namespace hpgoal
