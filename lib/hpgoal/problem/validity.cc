#include <hpgoal/input/text.h>
#include <hpgoal/problem/goal_formulas.h>
#include <hpgoal/problem/validity.h>

#include <algorithm>
#include <cmath>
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
                                    {boundary.open, "\"Open\""},
                                    {boundary.total_flux.has_value(), "a \"Total flux\""}})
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

void check_coils(const Problem &problem)
{
  for (const Coil &coil : problem.coils)
    {
      const std::string title = text::cite("Coil " + coil.name);
      if (problem.physics != Problem::Physics::magnetostatics)
        throw InputError(coil.location, title + " needs \"Physics = magnetostatics\". Set that, or remove the coil.");
      if (coil.regions.list.empty())
        throw InputError(coil.location, title + " has no \"Regions\". Name those that its turns run through.");
      if (!(coil.turns > 0))
        throw InputError(
            coil.location,
            title + " needs a positive number of \"Turns\". To reverse it, change the sign of its \"Current\".");
      if (std::ranges::count(problem.coils, coil.name, &Coil::name) > 1)
        throw InputError(coil.location, fmt::format("Two coils are named {}. Rename one.", text::cite(coil.name)));
    }
}

void check_study(const Problem &problem)
{
  double n_points = 1;
  for (const Sweep &sweep : problem.sweeps)
    {
      const std::string title = text::cite("Sweep " + sweep.name);
      if (std::ranges::count(problem.sweeps, sweep.name, &Sweep::name) > 1)
        throw InputError(sweep.location, title + " is there twice. Put all its values into one.");
      if (sweep.values.empty() || !std::ranges::all_of(sweep.values, [](double value) { return std::isfinite(value); }))
        throw InputError(sweep.location, title + " needs at least one value, and all must be finite.");
      n_points *= static_cast<double>(sweep.values.size());
    }
  if (n_points > max_sweep_points)
    throw InputError(problem.sweeps.back().location,
                     fmt::format("The sweeps have {:.15g} points together, and the limit is {}. Take fewer values.",
                                 n_points, max_sweep_points));
  for (const Goal &goal : problem.goals)
    for (const std::string &name : goal.sensitivities)
      if (!problem.definitions.contains(name))
        throw InputError(
            goal.location,
            fmt::format("Goal {} asks for its sensitivity to {}, which is not among the problem's definitions.",
                        goal.name, text::cite(name)));
}

/// Returns what is wrong with a goal that has a Quantity, if anything.
std::string fault_of_quantity(const Goal &goal, const Problem &problem)
{
  using enum Goal::Quantity;
  if (goal.expression || goal.formula || !goal.on.list.empty() || !goal.at.empty() || goal.take != Goal::Take::integral)
    return "has a \"Quantity\", and so no \"Expression\", \"Formula\", \"Take\", \"On\" or \"At\". Remove one";
  if (goal.quantity == energy || goal.quantity == coenergy)
    return {};
  if (problem.physics != Problem::Physics::magnetostatics)
    return "has a \"Quantity\" that needs \"Physics = magnetostatics\"";
  if (goal.quantity != flux_linkage)
    return goal.in.list.empty() ? "does not say what the force acts on. Set \"In\" to the regions of that body" : "";
  if (!goal.in.list.empty())
    return "is a flux linkage, which takes a \"Coil\" and no \"In\"";

  std::vector<std::string> names(problem.coils.size());
  std::ranges::transform(problem.coils, names.begin(), &Coil::name);
  if (std::ranges::count(names, goal.coil) > 0)
    return {};
  return fmt::format("{}. {}",
                     goal.coil.empty() ? "is a flux linkage, but has no \"Coil\""
                                       : "names the unknown coil " + text::cite(goal.coil),
                     names.empty() ? "Add a \"subsection Coil NAME\"" : "The coils are: " + text::join(names));
}

void check_goal_keys(const Goal &goal, const Problem &problem)
{
  const auto refuse = [&](const std::string &cause) {
    throw InputError(goal.location, fmt::format("{} {}.", text::cite("Goal " + goal.name), cause));
  };
  const bool is_spread   = !goal.in.list.empty() || !goal.on.list.empty(),
             is_integral = goal.take == Goal::Take::integral;
  if (!goal.coil.empty() && goal.quantity != Goal::Quantity::flux_linkage)
    refuse("has a \"Coil\", which only \"Quantity = flux linkage\" takes. Remove one");
  if (goal.about != std::array{0., 0.} && goal.quantity != Goal::Quantity::torque)
    refuse("has \"About\", which only \"Quantity = torque\" takes. Remove one");
  if (goal.quantity != Goal::Quantity::none)
    {
      if (const std::string fault = fault_of_quantity(goal, problem); !fault.empty())
        refuse(fault);
      return;
    }
  if (goal.formula)
    {
      if (goal.expression || is_spread || !goal.at.empty() || !is_integral)
        refuse("has a \"Formula\", and so no \"Expression\", \"Take\", \"In\", \"On\" or \"At\". Move those to a goal "
               "of their own");
      return;
    }
  if (!goal.expression)
    refuse("has no \"Expression\". Set one, such as u, or a \"Quantity\", or a \"Formula\" of other goals");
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
  check_coils(problem);
  check_study(problem);
  for (const Goal &goal : problem.goals)
    check_goal_keys(goal, problem);
  [[maybe_unused]] const GoalFormulas formulas(problem.goals);
}
} // namespace hpgoal
