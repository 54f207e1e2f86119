#include <hpgoal/base/phases.h>
#include <hpgoal/problem/goal_formulas.h>
#include <hpgoal/program/study/sensitivities.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A definition whose whole value changes a goal by fewer tolerances has had little say in the mesh.
constexpr double noticed_in_tolerances = 100;
/// Two quadrature rules may then differ by this share of the derivative.
constexpr double rules_agree_within = 1e-2;

/// From those of the computed goals. A formula may use a definition itself too.
Column all_goals(const Problem &problem, const std::vector<double> &computed)
{
  const GoalFormulas  formulas(problem.goals);
  std::vector<double> values(problem.goals.size());
  for (std::size_t k = 0; k < formulas.computed().size(); ++k)
    values[formulas.computed()[k]] = computed[k];
  values = formulas.values(std::move(values));
  return Column::Map(values.data(), std::ssize(values));
}
} // namespace

template <int dim>
Column SensitivityObserver<dim>::slopes_by(const std::string &name, VariedLevel<dim> &forms, Differentiated goals)
{
  const auto by_rules = [&](Integration::Family rules) {
    return [&, rules](double value) {
      const Problem varied = varied_to(name, value);
      return all_goals(varied, forms.lagrangians(varied, rules));
    };
  };
  goals.values_at = by_rules(Integration::Family::gauss);
  goals.argument  = problem.definitions.at(name);
  // A mesh that has moved may have other quadrature rules than the one that was solved on.
  goals.shows_curvature =
      !forms.moves_with(varied_to(name, goals.argument + 1e-9 * (goals.argument != 0 ? goals.argument : 1)));
  Slopes found = slopes_of(goals);

  std::optional<Column> checked;
  for (std::size_t g = 0; g < problem.goals.size(); ++g)
    {
      if (std::ranges::count(problem.goals[g].sensitivities, name) == 0)
        continue;
      double      &slope     = found.values[static_cast<Index>(g)];
      const double tolerance = result.levels.back().goals[g].tolerance, size = std::abs(goals.argument);
      std::string  fault =
          std::isfinite(slope) ? "" : "It does not change smoothly at that value. Try one a little beside it.";
      if (goals.shows_curvature && std::abs(slope) * size < noticed_in_tolerances * tolerance)
        {
          if (!checked)
            checked = central_difference(by_rules(Integration::Family::check), goals.argument, found.step);
          if (std::abs((*checked)[static_cast<Index>(g)] - slope) > rules_agree_within * std::abs(slope) +
                                                                        tolerance / (size > 0 ? size : 1) +
                                                                        goals.noise[static_cast<Index>(g)] / found.step)
            fault = "At that value it has too little effect, so the mesh does not resolve what it changes. Start from "
                    "a larger one.";
        }
      if (fault.empty())
        continue;
      slope = NAN;
      failures += fmt::format(" Goal {} has no derivative by {}. {}", problem.goals[g].name, name, fault);
    }
  return found.values;
}

template <int dim>
Problem SensitivityObserver<dim>::varied_to(const std::string &name, double value) const
{
  Problem varied;
  comm.together([&] { varied = job.varied(name, value); });
  return varied;
}

template <int dim>
void SensitivityObserver<dim>::level_is_last(const Level<dim> &level)
{
  if (!level.forms)
    return;
  const PhaseTimer timer(Phase::estimate);
  VariedLevel<dim> forms(problem, setup, level);

  // The round-off of each computed goal in turn passes through the formulas.
  const std::vector<double> computed = forms.lagrangians(problem, Integration::Family::gauss);
  Differentiated            goals{.values = all_goals(problem, computed)};
  goals.noise = 16 * std::numeric_limits<double>::epsilon() * goals.values.abs();
  for (std::size_t k = 0; k < computed.size(); ++k)
    {
      std::vector<double> noisy = computed;
      noisy[k] += level.goals[k].budget.noise();
      goals.noise += (all_goals(problem, noisy) - goals.values).abs();
    }

  std::set<std::string> names;
  for (const Goal &goal : problem.goals)
    names.insert(goal.sensitivities.begin(), goal.sensitivities.end());
  for (const std::string &name : names)
    {
      const auto note = [&](const std::exception &error) {
        failures += fmt::format(" There is no derivative by {}. {}", name, error.what());
      };
      try
        {
          slopes[name] = slopes_by(name, forms, goals);
        }
      catch (const InputError &error)
        {
          note(error);
        }
      catch (const SolveError &error)
        {
          note(error);
        }
    }
}

template <int dim>
void SensitivityObserver<dim>::report_missing()
{
  for (std::size_t g = 0; g < problem.goals.size() && !result.levels.empty(); ++g)
    for (const std::string &name : problem.goals[g].sensitivities)
      {
        const bool is_known = slopes.contains(name) && std::isfinite(slopes.at(name)[static_cast<Index>(g)]);
        result.levels.back().goals[g].sensitivities.push_back(
            {name, is_known ? std::optional(slopes.at(name)[static_cast<Index>(g)]) : std::nullopt});
      }
  if (failures.empty())
    return;
  result.converged = false;
  result.reason += failures;
}

template class SensitivityObserver<2>;
template class SensitivityObserver<3>;
} // namespace hpgoal
