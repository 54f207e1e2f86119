#include <hpgoal/base/phases.h>
#include <hpgoal/problem/goal_formulas.h>
#include <hpgoal/program/study/sensitivities.h>
#include <hpgoal/program/study/varied_level.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A definition changes by this share of its value, or by this much if that is 0. Round-off and curvature then cost the
/// difference about equally many digits.
constexpr double step_of_definition = 1e-5;
} // namespace

template <int dim>
void SensitivityObserver<dim>::level_is_last(const Level<dim> &level)
{
  if (!level.forms)
    return;
  const PhaseTimer   timer(Phase::estimate);
  const Communicator comm = level.space.mesh->communicator();
  VariedLevel<dim>   forms(problem, setup, level);

  const auto slopes_by = [&](const std::string &name) {
    const double value = problem.definitions.at(name), step = step_of_definition * (value != 0 ? std::abs(value) : 1);
    std::array<Problem, 2>             varied;
    std::array<std::vector<double>, 2> lagrangians, of_goals;
    for (int side = 0; side < 2; ++side)
      {
        comm.together([&] { varied[side] = job.varied(name, side == 0 ? value - step : value + step); });
        lagrangians[side] = forms.lagrangians(varied[side]);
      }
    // A formula may use the definition itself too.
    for (int side = 0; side < 2; ++side)
      {
        const GoalFormulas  formulas(varied[side].goals);
        std::vector<double> values(problem.goals.size());
        for (std::size_t k = 0; k < formulas.computed().size(); ++k)
          values[formulas.computed()[k]] = lagrangians[side][k];
        of_goals[side] = formulas.values(std::move(values));
      }
    std::vector<double> all(problem.goals.size());
    for (std::size_t g = 0; g < all.size(); ++g)
      all[g] = (of_goals[1][g] - of_goals[0][g]) / ((value + step) - (value - step));
    return all;
  };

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
          slopes[name] = slopes_by(name);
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
        const bool is_known = slopes.contains(name) && std::isfinite(slopes.at(name)[g]);
        result.levels.back().goals[g].sensitivities.push_back(
            {name, is_known ? std::optional(slopes.at(name)[g]) : std::nullopt});
        if (!is_known && failures.empty() && result.converged)
          failures = fmt::format(" The derivative of Goal {} by {} is not a number.", problem.goals[g].name, name);
      }
  if (failures.empty())
    return;
  result.converged = false;
  result.reason += failures;
}

template class SensitivityObserver<2>;
template class SensitivityObserver<3>;
} // namespace hpgoal
