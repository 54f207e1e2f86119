#include <hpgoal/output/escape.h>
#include <hpgoal/output/records.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace hpgoal
{
namespace
{
std::optional<double> if_finite(double value)
{
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::string sensitivities_json(const GoalResult &goal)
{
  std::vector<std::string> members(goal.sensitivities.size());
  std::ranges::transform(goal.sensitivities, members.begin(), [](const Sensitivity &own) {
    return fmt::format(R"({}: {{"value": {}, "error_bar": {}}})", json_string(own.name), json_number(own.value),
                       json_number(own.error_bar));
  });
  return members.empty() ? "" : fmt::format(R"(, "sensitivities": {{{}}})", fmt::join(members, ", "));
}

std::string goal_json(const GoalResult *goal)
{
  constexpr const char *layout =
      R"({{"converged": {}, "value": {}, "estimate": {}, "error_bar": {}, "tolerance": {}{}}})";
  if (goal == nullptr)
    return fmt::format(layout, false, "null", "null", "null", "null", "");
  std::vector<std::string> at(goal->at.size());
  std::ranges::transform(goal->at, at.begin(), json_number);
  return fmt::format(
      layout, goal->converged() && std::isfinite(goal->best_value()), json_number(goal->best_value()),
      json_number(goal->best_estimate()), json_number(goal->best_error_bar()), json_number(goal->tolerance),
      (at.empty() ? "" : fmt::format(R"(, "at": [{}])", fmt::join(at, ", "))) + sensitivities_json(*goal));
}

std::string flow_json(const Flow &flow)
{
  constexpr std::array kinds{"flux", "convection", "source", "reaction", "magnetic flux", "current"};
  return fmt::format("\n    {{\"kind\": \"{}\", \"name\": {}, \"inflow\": {}}}",
                     kinds[static_cast<std::size_t>(flow.kind)], json_string(flow.name), json_number(flow.inflow));
}
} // namespace

std::optional<double> error_of(const GoalResult &goal)
{
  return goal.reference_value ? if_finite(*goal.reference_value - goal.value) : std::nullopt;
}

std::optional<double> effectivity_of(const GoalResult &goal)
{
  const std::optional<double> error = error_of(goal);
  return error ? if_finite(goal.eta.sum() / *error) : std::nullopt;
}

const GoalResult *last_result_of(const Result &result, const std::string &goal_name)
{
  if (!result.levels.empty())
    for (const GoalResult &goal : result.levels.back().goals)
      if (goal.name == goal_name)
        return &goal;
  return nullptr;
}

std::string csv_number(std::optional<double> value)
{
  return value && std::isfinite(*value) ? fmt::format("{:.17g}", *value) : std::string();
}

std::string json_number(std::optional<double> value)
{
  const std::string digits = csv_number(value);
  // With a point, a whole number keeps the type of all other values of its key.
  return digits.empty() ? "null" : digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string goals_json(const Result &result, const std::vector<std::string> &goal_names, const std::string &indent)
{
  std::vector<std::string> goals;
  goals.reserve(goal_names.size());
  for (const std::string &name : goal_names)
    goals.push_back(fmt::format("\n{}{}: {}", indent, json_string(name), goal_json(last_result_of(result, name))));
  return fmt::format("{}", fmt::join(goals, ","));
}

std::string result_json(const Result &result, const std::vector<std::string> &goal_names)
{
  std::vector<std::string> phases;
  phases.reserve(result.phases.size());
  for (const PhaseResult &phase : result.phases)
    phases.push_back(fmt::format("\n    {{\"name\": {}, \"seconds\": {}, \"peak_megabytes\": {}}}",
                                 json_string(phase.name), json_number(phase.seconds),
                                 json_number(phase.peak_megabytes)));

  std::vector<std::string> flows(result.flows.size()), warnings(result.warnings.size());
  std::ranges::transform(result.flows, flows.begin(), flow_json);
  std::ranges::transform(result.warnings, warnings.begin(), json_string);

  return fmt::format(R"({{
  "format": 1,
  "converged": {},
  "reason": {},
  "dofs": {},
  "levels": {},
  "seconds": {},
  "goals": {{{}
  }},
  "warnings": [{}],
  "flows": [{}
  ],
  "phases": [{}
  ]
}}
)",
                     result.converged, json_string(result.reason),
                     result.levels.empty() ? 0 : result.levels.back().dofs, result.levels.size(),
                     json_number(result.seconds), goals_json(result, goal_names, "    "), fmt::join(warnings, ", "),
                     fmt::join(flows, ","), fmt::join(phases, ","));
}

std::string convergence_csv(const Result &result)
{
  std::string text = "level,goal,cells,dofs,value,eta,eta_S,eta_A,eta_L,eta_J,eta_R,error_bar,error,effectivity,"
                     "nonlinear_iterations,linear_iterations,seconds,best_value,best_error_bar,enriched_dofs\n";
  for (const LevelResult &level : result.levels)
    for (const GoalResult &goal : level.goals)
      {
        text += fmt::format("{},{},{},{},", level.level, csv_field(goal.name), level.cells, level.dofs);
        const EtaParts &eta = goal.eta;
        for (const double number : {goal.value, eta.sum(), eta.discretization, eta.algebraic, eta.linearization,
                                    eta.goal_linearization, eta.remainder})
          text += csv_number(number) + ',';
        text += fmt::format("{},{},{},{},{},{},", csv_number(goal.error_bar), csv_number(error_of(goal)),
                            csv_number(effectivity_of(goal)), level.iterations.size(), level.linear_iterations,
                            csv_number(level.seconds));
        text += fmt::format("{},{},{}\n", csv_number(goal.best_value()), csv_number(goal.best_error_bar()),
                            level.enriched_dofs > 0 ? std::to_string(level.enriched_dofs) : "");
      }
  return text;
}

std::string iterations_csv(const Result &result)
{
  std::string text = "level,step,damping,residual,algebraic,threshold,refreshed,linear_iterations\n";
  for (const LevelResult &level : result.levels)
    for (const IterationResult &step : level.iterations)
      text += fmt::format("{},{},{},{},{},{},{},{}\n", level.level, step.step, csv_number(step.damping),
                          csv_number(step.residual), csv_number(step.algebraic), csv_number(step.threshold),
                          step.refreshed ? 1 : 0, step.linear_iterations);
  return text;
}
} // namespace hpgoal
