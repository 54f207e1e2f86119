#include <hpgoal/input/text.h>
#include <hpgoal/problem/goal_formulas.h>
#include <hpgoal/problem/validity.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
void check_boundary(const Boundary &boundary)
{
  std::vector<std::string> keys;
  for (const auto &[is_set, key] : {std::pair(bool(boundary.value), "a \"Value\""),
                                    {bool(boundary.flux), "a \"Flux\""},
                                    {bool(boundary.conductance), "a \"Conductance\""},
                                    {!boundary.periodic_with.list.empty(), "\"Periodic with\""},
                                    {!boundary.antiperiodic_with.list.empty(), "\"Antiperiodic with\""},
                                    {boundary.open, "\"Open\""}})
    if (is_set)
      keys.emplace_back(key);

  const std::string title = text::cite("Boundary " + text::join(boundary.names.list));
  if (keys.empty())
    throw InputError(boundary.names.location, title + " has neither a \"Value\" nor a \"Flux\", nor any other "
                                                      "condition. Set one of them.");
  if (keys.size() > 1)
    throw InputError(boundary.names.location,
                     fmt::format("{} has both {} and {}. Set one of them.", title, keys[0], keys[1]));
  if (boundary.conductance && boundary.conductance.constant().value_or(0) < 0)
    throw InputError(boundary.conductance.location(), "\"Conductance\" is negative. Give it as a positive number.");
}

void check_goal_keys(const Goal &goal)
{
  const auto refuse = [&](const std::string &cause) {
    throw InputError(goal.location, fmt::format("{} {}.", text::cite("Goal " + goal.name), cause));
  };
  const bool is_spread   = !goal.in.list.empty() || !goal.on.list.empty(),
             is_integral = goal.take == Goal::Take::integral;
  if (goal.formula)
    {
      if (goal.expression || is_spread || !goal.at.empty() || !is_integral)
        refuse("has a \"Formula\", and so no \"Expression\", \"Take\", \"In\", \"On\" or \"At\". Move those to a goal "
               "of their own");
      return;
    }
  if (!goal.expression)
    refuse("has no \"Expression\". Set one, such as u, or a \"Formula\" of other goals");
  if (!goal.at.empty() && is_spread)
    refuse("has both a point, \"At\", and \"In\" or \"On\". Remove one");
  if (!goal.at.empty() && !is_integral)
    refuse("has both \"At\" and \"Take\", but a point has a single value. Remove one");
  if (goal.on.list.empty() && goal.expression->depends_on(Variable::flux))
    refuse("uses the flux, so it needs boundaries: set \"On\"");
}
} // namespace

void check_sections(const Problem &problem)
{
  for (const Boundary &boundary : problem.boundaries)
    check_boundary(boundary);
  for (const Goal &goal : problem.goals)
    check_goal_keys(goal);
  [[maybe_unused]] const GoalFormulas formulas(problem.goals);
}
} // namespace hpgoal
