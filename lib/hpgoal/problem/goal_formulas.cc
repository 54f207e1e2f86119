#include <hpgoal/input/text.h>
#include <hpgoal/problem/goal_formulas.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal
{
namespace
{
std::size_t number_of_goal(const std::string &name, const Goal &user, const std::vector<Goal> &goals)
{
  const auto found = std::ranges::find(goals, name, &Goal::name);
  if (found != goals.end())
    return found - goals.begin();

  std::vector<std::string> names(goals.size());
  std::ranges::transform(goals, names.begin(), &Goal::name);
  throw InputError(user.formula.location(),
                   fmt::format("The Formula of Goal {} uses {}, which is neither a goal nor a definition. The goals "
                               "are: {}.{}",
                               user.name, text::cite(name), text::join(names), text::suggestion(name, names)));
}

template <typename T>
std::vector<T> picked(const std::vector<T> &all, const std::vector<std::size_t> &numbers)
{
  std::vector<T> some(numbers.size());
  std::ranges::transform(numbers, some.begin(), [&](std::size_t number) { return all[number]; });
  return some;
}
} // namespace

GoalFormulas::GoalFormulas(const std::vector<Goal> &goals) : ingredients(goals.size())
{
  std::vector<std::size_t> path;
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      visit(goals, g, path);
      if (!goals[g].formula)
        computed_goals.push_back(g);
    }

  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      bool is_wanted = false;
      for (std::size_t user = 0; user < goals.size(); ++user)
        is_wanted = is_wanted || (uses(user, g) && (goals[user].tolerance || goals[user].relative_tolerance));
      if (!is_wanted)
        throw InputError(goals[g].location,
                         fmt::format("{} has no tolerance. Set \"Tolerance\" or \"Relative tolerance\".",
                                     text::cite("Goal " + goals[g].name)));
    }
}

void GoalFormulas::visit(const std::vector<Goal> &goals, std::size_t goal, std::vector<std::size_t> &path)
{
  const Formula &formula = goals[goal].formula;
  if (const auto earlier = std::ranges::find(path, goal); earlier != path.end())
    {
      std::string cycle;
      std::for_each(earlier, path.end(), [&](std::size_t g) { cycle += goals[g].name + " -> "; });
      throw InputError(formula.location(), fmt::format("The formulas form a cycle: {}{}. A goal cannot follow from "
                                                       "itself.",
                                                       cycle, goals[goal].name));
    }
  if (!ingredients[goal].empty())
    return;
  if (formula && formula.goals().empty())
    throw InputError(formula.location(), fmt::format("The Formula of Goal {} uses no other goal. A constant belongs "
                                                     "in \"Definitions\".",
                                                     goals[goal].name));

  std::vector<bool> used(goals.size());
  Step              step{goal, formula};
  used[goal] = true;
  path.push_back(goal);
  for (const std::string &name : formula.goals())
    {
      const std::size_t argument = step.arguments.emplace_back(number_of_goal(name, goals[goal], goals));
      visit(goals, argument, path);
      std::transform(used.begin(), used.end(), ingredients[argument].begin(), used.begin(), std::logical_or());
    }
  path.pop_back();
  ingredients[goal] = std::move(used);
  if (formula)
    steps.push_back(std::move(step));
}

std::vector<double> GoalFormulas::values(std::vector<double> of_goals) const
{
  for (const Step &step : steps)
    of_goals[step.goal] = step.formula->value(picked(of_goals, step.arguments));
  return of_goals;
}

std::vector<Interval> GoalFormulas::bounds(std::vector<Interval> of_goals) const
{
  for (const Step &step : steps)
    of_goals[step.goal] = step.formula->enclose(picked(of_goals, step.arguments));
  return of_goals;
}

// A central difference of fourth order.
std::vector<double> GoalFormulas::slopes(const std::vector<double> &of_goals, std::size_t by, double step) const
{
  std::vector<double> sums(of_goals.size());
  for (const auto &[offset, weight] : {std::pair(1, 8), {-1, -8}, {2, -1}, {-2, 1}})
    {
      std::vector<double> moved = of_goals;
      moved[by] += offset * step;
      moved = values(std::move(moved));
      for (std::size_t g = 0; g < sums.size(); ++g)
        sums[g] += uses(g, by) ? weight * moved[g] / (12 * step) : 0;
    }
  sums[by] = 1;
  return sums;
}
} // namespace hpgoal
