#include <hpgoal/output/escape.h>
#include <hpgoal/output/model/text.h>
#include <hpgoal/output/records.h>
#include <hpgoal/output/report/model_page.h>
#include <hpgoal/output/report/report.h>
#include <hpgoal/output/rounding.h>
#include <hpgoal/output/tables.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace hpgoal
{
namespace
{
/// The answer is plain HTML, so that it also shows where scripts are blocked.
std::string goal_html(const std::string &name, const GoalResult *goal)
{
  std::string number = "has no value", remark = "No level was finished", slopes;
  if (goal != nullptr)
    {
      const RoundedGoal shown = rounded(*goal);
      number = "= " + shown.value + (shown.error_bar.empty() ? "" : " ± " + shown.error_bar) + place_of_extremum(*goal);
      remark = fmt::format("Tolerance {:.3g} {}", goal->tolerance,
                           shown.error_bar.empty() ? "not met. There is no error bar: do not rely on this value"
                           : goal->converged()     ? "met"
                                                   : "not met");
      for (const Sensitivity &own : goal->sensitivities)
        slopes += fmt::format("<p class=\"slope\">{}</p>", xml_text(sensitivity_text(name, own)));
    }
  return fmt::format(
      R"(<div class="goal {}"><p class="answer"><b>{}</b> <span>{}</span></p><p class="verdict">{}</p>{}</div>)",
      goal != nullptr && goal->converged() ? "met" : "missed", xml_text(name), number, remark, slopes);
}

std::string summary(const Result &result)
{
  if (result.levels.empty())
    return fmt::format("{:.2f} s", result.seconds);
  return fmt::format("{} DoFs on {} cells · {} level{} · {:.2f} s", result.levels.back().dofs,
                     result.levels.back().cells, result.levels.size(), result.levels.size() > 1 ? "s" : "",
                     result.seconds);
}

/// The headings are those of the names, of the positive flows and of the negative ones.
std::string flow_table_html(const std::vector<Flow> &flows, const std::array<const char *, 3> &headings)
{
  constexpr std::size_t most_flows = 40;
  constexpr const char *layout     = "<tr><th>{}</th><td>{}</td><td>{}</td></tr>\n";
  const auto            size_of    = [](double flow) { return fmt::format("{:.4g}", std::abs(flow)); };

  std::string rows;
  double      in = 0, out = 0;
  for (std::size_t k = 0; k < flows.size(); ++k)
    {
      const bool leaves = flows[k].inflow < 0;
      (leaves ? out : in) += flows[k].inflow;
      if (k < most_flows)
        rows += fmt::format(layout, xml_text(flow_title(flows[k])), leaves ? "" : size_of(flows[k].inflow),
                            leaves ? size_of(flows[k].inflow) : "");
    }
  if (flows.size() > 2)
    rows += fmt::format(
        layout, flows.size() > most_flows ? fmt::format("in all, with {} more", flows.size() - most_flows) : "in all",
        size_of(in), size_of(out));
  return flows.empty() ? ""
                       : fmt::format("<table class=\"flows\">\n<tr><th>{}</th></tr>\n{}</table>\n",
                                     fmt::join(headings, "</th><th>"), rows);
}

std::string flows_html(const Result &result)
{
  std::vector<Flow> magnetic, currents, others;
  for (const Flow &flow : merged_flows(result.flows))
    (flow.kind == Flow::Kind::magnetic_flux ? magnetic
     : flow.kind == Flow::Kind::current     ? currents
                                            : others)
        .push_back(flow);
  return flow_table_html(others, {"Net flow, with no error bar", "in", "out"}) +
         flow_table_html(currents, {"Current in A", "positive", "negative"}) +
         flow_table_html(magnetic, {"Net flux in Wb, with no error bar", "in", "out"});
}

std::string phases_html(const Result &result)
{
  double longest = 1e-9;
  for (const PhaseResult &phase : result.phases)
    longest = std::max(longest, phase.seconds);
  std::string rows;
  for (const PhaseResult &phase : result.phases)
    rows += fmt::format(
        "<tr><th>{}</th><td><div style=\"width: {:.1f}%\"></div></td><td>{:.3f} s</td><td>{:.0f} MB</td></tr>\n",
        xml_text(phase.name), 100 * phase.seconds / longest, phase.seconds, phase.peak_megabytes);
  return rows;
}

std::string levels_text(const Result &result)
{
  std::string text = result.levels.empty() ? "None." : level_heading(result.levels.front());
  for (const LevelResult &level : result.levels)
    text += level_rows(level);
  return text;
}

std::string history_json(const Result &result)
{
  std::vector<std::string> levels;
  for (const LevelResult &level : result.levels)
    {
      std::vector<std::string> goals, steps;
      goals.reserve(level.goals.size());
      for (const GoalResult &goal : level.goals)
        goals.push_back(fmt::format(
            R"({{"name": {}, "value": {}, "bar": {}, "best_bar": {}, "tolerance": {}, "error": {}, "eta": {}, )"
            R"("parts": [{}, {}, {}, {}, {}]}})",
            json_string(goal.name), json_number(goal.value), json_number(goal.error_bar),
            json_number(goal.best_error_bar()), json_number(goal.tolerance), json_number(error_of(goal)),
            json_number(goal.eta.sum()), json_number(goal.eta.discretization), json_number(goal.eta.algebraic),
            json_number(goal.eta.linearization), json_number(goal.eta.goal_linearization),
            json_number(goal.eta.remainder)));
      steps.reserve(level.iterations.size());
      for (const IterationResult &step : level.iterations)
        steps.push_back(fmt::format("[{}, {}]", json_number(step.algebraic), json_number(step.threshold)));
      levels.push_back(fmt::format(R"({{"level": {}, "dofs": {}, "goals": [{}], "steps": [{}]}})", level.level,
                                   level.dofs, fmt::join(goals, ", "), fmt::join(steps, ", ")));
    }
  return fmt::format("[{}]", fmt::join(levels, ",\n"));
}
} // namespace

std::string report_html(const Result &result, const std::vector<std::string> &goal_names, const std::string &title,
                        const std::string &parameters, const std::string &picture, const ModelSummary &model,
                        const std::string &drawing)
{
  std::string goals;
  for (const std::string &name : goal_names)
    goals += goal_html(name, last_result_of(result, name)) + '\n';
  return fmt::format(
      fmt::runtime(report_page), fmt::arg("title", xml_text(title)), fmt::arg("style", report_style),
      fmt::arg("goals", goals), fmt::arg("reason", xml_text(result.reason)), fmt::arg("summary", summary(result)),
      fmt::arg("phases", phases_html(result)), fmt::arg("levels", xml_text(levels_text(result))),
      fmt::arg("parameters", xml_text(parameters)), fmt::arg("history", history_json(result)),
      fmt::arg("picture", picture), fmt::arg("warnings", warnings_html(model)), fmt::arg("flows", flows_html(result)),
      fmt::arg("model", (model.regions.empty() ? "" : "<h2>The model</h2>\n") + model_section_html(model, drawing)),
      fmt::arg("model_script", model_script), fmt::arg("script", report_script));
}
} // namespace hpgoal
