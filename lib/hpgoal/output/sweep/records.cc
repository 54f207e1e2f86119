#include <hpgoal/output/escape.h>
#include <hpgoal/output/records.h>
#include <hpgoal/output/sweep/records.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal
{
std::vector<std::string> names_of_goals(const SweepJournal &journal)
{
  std::vector<std::string> names(journal.goals.size());
  std::ranges::transform(journal.goals, names.begin(), &Goal::name);
  return names;
}

std::string sweep_json(const SweepJournal &journal, const StudyResult &result, double seconds)
{
  std::vector<std::string> points;
  for (const auto &[definitions, own] : result.points)
    {
      std::vector<std::string> values;
      for (const Sweep &sweep : journal.sweeps)
        values.push_back(json_string(sweep.name) + ": " + json_number(definitions.at(sweep.name)));
      points.push_back(fmt::format(R"(
    {{"definitions": {{{}}}, "converged": {}, "reason": {}, "dofs": {}, "levels": {}, "seconds": {}, "goals": {{{}
    }}}})",
                                   fmt::join(values, ", "), own.converged, json_string(own.reason),
                                   own.levels.empty() ? 0 : own.levels[0].dofs,
                                   own.levels.empty() ? 0 : own.levels[0].level + 1, json_number(own.seconds),
                                   goals_json(own, names_of_goals(journal), "      ")));
    }
  return fmt::format(R"({{
  "format": 1,
  "converged": {},
  "reason": {},
  "seconds": {},
  "sweep": [{}
  ]
}}
)",
                     result.converged, json_string(result.reason), json_number(seconds), fmt::join(points, ","));
}

std::string sweep_csv(const SweepJournal &journal, const StudyResult &result)
{
  std::string text;
  for (const Sweep &sweep : journal.sweeps)
    text += csv_field(sweep.name) + ',';
  for (const Goal &goal : journal.goals)
    {
      text += csv_field(goal.name) + ',' + csv_field(goal.name + "_error_bar") + ',';
      for (const std::string &name : goal.sensitivities)
        text += csv_field("d" + goal.name + "/d" + name) + ',';
    }
  text += "converged,dofs,seconds,reason\n";

  for (const auto &[definitions, own] : result.points)
    {
      for (const Sweep &sweep : journal.sweeps)
        text += fmt::format("{},", definitions.at(sweep.name));
      for (const Goal &stated : journal.goals)
        {
          const GoalResult *goal = last_result_of(own, stated.name);
          text +=
              goal == nullptr ? ",," : csv_number(goal->best_value()) + ',' + csv_number(goal->best_error_bar()) + ',';
          for (std::size_t k = 0; k < stated.sensitivities.size(); ++k)
            text +=
                (goal != nullptr && k < goal->sensitivities.size() ? csv_number(goal->sensitivities[k].value) : "") +
                ',';
        }
      text +=
          fmt::format("{:d},{},{},{}\n", own.converged, own.levels.empty() ? "" : std::to_string(own.levels[0].dofs),
                      csv_number(own.seconds), own.converged ? "" : csv_field(own.reason));
    }
  return text;
}
} // namespace hpgoal
