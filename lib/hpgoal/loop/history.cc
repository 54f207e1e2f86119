#include <hpgoal/base/place.h>
#include <hpgoal/loop/history.h>

#include <fmt/format.h>

#include <utility>

namespace hpgoal
{
namespace
{
/// The run aims at this share of the tolerance. Aiming at all of it would often miss by a little, and cost a level.
constexpr double aim = 0.5;
/// Every level aims to reduce the error at least by this factor. Smaller gains would not repay a level's fixed cost.
constexpr double least_reduction = 0.25;
/// The planned number of levels is rounded up. While the error must still fall by more than `far_from_tolerance`, a
/// fraction up to `spare_levels` is rounded down instead, which saves a level and asks more of the others.
constexpr double spare_levels = 0.2, far_from_tolerance = 0.01;
/// Below this many DoFs, a level's time hardly depends on its size.
constexpr std::int64_t dofs_of_small_level = 1500;
/// With local problems, the costly enriched solves start once a goal is within this many tolerances. The paper's
/// patches steer all the way to the tolerance, so that a run shows what they achieve.
constexpr double near_tolerance = 10;
/// The tolerance that the message suggests, in multiples of the round-off.
constexpr double safely_above_round_off = 20;
/// Without an error bar, cells that cannot be refined end the run only if they hold this share of ErrorBar::width().
constexpr double decisive_share = 0.05;
/// After a level with this share of "Maximum DoFs", the next one could gain next to nothing.
constexpr double nearly_all_dofs = 0.85;
/// Above half of "Maximum DoFs", the run ends if over two levels the DoFs grow by less than the first factor and no
/// goal's error falls by the second. Higher values give up sooner.
constexpr double least_growth = 1.03, least_gain_in_two_levels = 2;
/// So many levels in a row must each raise a maximum before it counts as infinite.
constexpr std::ptrdiff_t steps_toward_infinity = 4;

/// The size that the relative tolerance of a goal refers to.
double largest_of_family(const std::vector<Goal> &goals, std::size_t goal,
                         const std::function<double(std::size_t)> &size_of)
{
  double largest = size_of(goal);
  for (std::size_t k = 0; k < goals.size() && !goals[goal].family.empty(); ++k)
    if (goals[k].family == goals[goal].family)
      largest = std::max(largest, size_of(k));
  return largest;
}
} // namespace

History::History(std::vector<Goal> problem_goals, const Settings &chosen)
    : derived(std::move(problem_goals)), settings(chosen), bars(derived.computed().size()), abandoned(bars.size())
{
  for (const std::size_t goal : derived.computed())
    goals.push_back(derived.all()[goal]);
}

std::vector<DerivedGoals::Guess> History::guesses() const
{
  std::vector<DerivedGoals::Guess> all;
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      const ErrorBudget &last = bars[g].budgets().back();
      all.push_back({reported() == ErrorBar::Of::enriched ? last.enriched_value : last.value, width(g), last.floor()});
    }
  return all;
}

double History::aim_of(std::size_t goal, double own_tolerance, bool is_generous) const
{
  return std::min(derived.has_tolerance(derived.computed()[goal]) ? own_tolerance : INFINITY,
                  derived.aims(guesses(), is_generous)[goal]);
}

ErrorBar::Of History::reported() const
{
  return settings.estimator.reported_value == EstimatorSettings::ReportedValue::best ? ErrorBar::Of::enriched
                                                                                     : ErrorBar::Of::solution;
}

double History::width(std::size_t goal) const
{
  return std::min(bars[goal].width(ErrorBar::Of::solution), bars[goal].width(reported()));
}

bool History::seems_infinite(std::size_t goal) const
{
  const std::vector<ErrorBudget> &levels = bars[goal].budgets();
  const double sense = goals[goal].take == Goal::Take::maximum ? 1 : goals[goal].take == Goal::Take::minimum ? -1 : 0;
  if (std::ssize(levels) <= steps_toward_infinity)
    return false;
  std::vector<double> steps;
  for (auto level = levels.end() - steps_toward_infinity; level != levels.end(); ++level)
    steps.push_back(sense * (level->enriched_value - level[-1].enriched_value));
  return std::ranges::min(steps) > std::max(levels.back().noise(), 0.) && steps.back() > steps.front() / 2;
}

template <int dim>
void History::add(const Level<dim> &level)
{
  if (std::exchange(is_repeat_next, false))
    return;
  LevelResult              row{static_cast<int>(result.levels.size()), level.space.mesh->n_global(),
                  level.space.layout->n_unknowns()};
  std::vector<ErrorBudget> budgets;
  for (const auto &goal : level.goals)
    {
      budgets.push_back(goal.budget);
      row.goals.push_back({.eta = goal.parts.eta, .at = goal.place});
    }
  for (const StepRecord &step : level.steps)
    row.iterations.push_back({static_cast<int>(row.iterations.size()) + 1, step.damping, step.residual, step.algebraic,
                              step.threshold, step.refreshed, step.linear_iterations});
  row.enriched_dofs     = level.enriched.layout->n_unknowns();
  row.linear_iterations = level.linear_iterations;
  row.seconds           = seconds_before + PhaseTimer::seconds();
  add(std::move(row), budgets);
}

void History::add(LevelResult row, const std::vector<ErrorBudget> &budgets)
{
  for (std::size_t g = 0; g < goals.size(); ++g)
    bars[g].add(budgets[g]);

  current.clear();
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      const ErrorBudget &budget = budgets[g];
      const bool   has_enriched = reported() == ErrorBar::Of::enriched && budget.is_reliable && budget.smooth_tail;
      const double size         = largest_of_family(goals, g, [&](std::size_t k) {
        return std::min(std::abs(budgets[k].value), has_enriched ? std::abs(budgets[k].enriched_value) : INFINITY);
      });

      const double own = strict_tolerance_at(goals[g], size), allowed = aim_of(g, own, false);
      GoalResult  &goal = row.goals[g];
      goal              = {goals[g].name,
                           budget.value,
                           goal.eta,
                           bars[g].value(ErrorBar::Of::solution, allowed),
                           allowed,
                           goals[g].reference_value,
                           {},
                           {},
                           goal.at};
      if (has_enriched)
        {
          goal.enriched_value     = budget.enriched_value;
          goal.enriched_error_bar = bars[g].value(ErrorBar::Of::enriched, allowed);
        }
      if (seems_infinite(g))
        goal.error_bar = goal.enriched_error_bar = std::nullopt;
      current.push_back(goal);
      if (derived.has_tolerance(derived.computed()[g]))
        goal.tolerance = own;
    }
  row.goals = derived.results(row.goals);
  result.levels.push_back(std::move(row));
}

// Only the part of the bar above its floor can fall, so the factor is max(tolerance - floor, floor) / (bar - floor).
double History::remaining() const
{
  double factor = 1;
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      const double floor = bars[g].budgets().back().floor(), bar = width(g);
      if (!abandoned[g] && bar > floor)
        factor = std::min(factor, std::max(current[g].tolerance - floor, floor) / (bar - floor));
    }
  return factor;
}

bool History::takes_long_steps() const
{
  return reported() == ErrorBar::Of::enriched && result.levels.back().dofs < dofs_of_small_level;
}

double History::reduction() const
{
  // Divides the remaining reduction into equal steps, so that no level is spent on a last small one.
  const double wanted = std::clamp(aim * remaining(), 1e-30, least_reduction);
  const double levels = std::log(wanted) / (-std::log(settings.adaptation.reduction) * (takes_long_steps() ? 2 : 1));
  return std::pow(wanted, 1 / std::ceil(levels - (wanted < far_from_tolerance ? spare_levels : 0)));
}

double History::expected_levels() const
{
  return std::log(remaining()) / std::log(reduction());
}

template <int dim>
RefinementRequest<dim> History::request(const Level<dim> &level) const
{
  // Adaptation counts the modes of the cells, of which a continuous space has more than it has unknowns.
  const BlockLayout     &layout    = *level.space.layout;
  const std::int64_t     max_modes = settings.max_dofs * layout.dofs().n_global() / layout.n_unknowns();
  RefinementRequest<dim> request{.space            = level.space,
                                 .enriched         = level.enriched,
                                 .u                = level.reference.u,
                                 .reduction        = reduction(),
                                 .remaining        = remaining(),
                                 .is_exact         = true,
                                 .max_dofs         = max_modes,
                                 .is_hurried       = reported() == ErrorBar::Of::enriched,
                                 .takes_long_steps = takes_long_steps()};
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      const GoalResult  &goal   = current[g];
      const ErrorBudget &budget = level.goals[g].budget;
      // The errors of the goals add up in units of their tolerances. A goal without an error bar needs its share of the
      // refinement, however small its estimate.
      double unit = std::max({goal.tolerance, budget.floor(), 1e-30 * budget.size});
      if (!goal.best_error_bar() && !budget.is_exact())
        unit = std::min(unit, width(g) * remaining());
      request.goals.push_back(
          {level.reference.z[g], level.goals[g].errors, abandoned[g] || !(unit > 0) ? 0 : 1 / unit});
      request.has_least_error =
          request.has_least_error &&
          (goal.converged() || std::ranges::none_of(bars[g].budgets(), [&](const ErrorBudget &earlier) {
             return earlier.is_reliable && earlier.size + earlier.data < budget.size + budget.data;
           }));
      request.is_exact = request.is_exact && (abandoned[g] || goal.converged() || budget.is_exact());
    }
  return request;
}

Expectation History::expectation() const
{
  Expectation known{{}, false};
  for (std::size_t g = 0; g < goals.size() && !result.levels.empty(); ++g)
    {
      // Marking by gain reduces eta_S by about reduction(). Expecting only the root of that lets the test pass early,
      // after which eta_S is computed and the test is made again. That is worth a step only if eta_S is cheap.
      const bool   marks_by_gain = settings.adaptation.marking == AdaptationSettings::Marking::gain;
      const double gain          = settings.estimator.reconstruction == EstimatorSettings::Reconstruction::enriched
                                       ? reduction()
                                       : std::sqrt(reduction());
      known.eta_s.push_back(current[g].eta.discretization * (marks_by_gain ? gain : 1));
      known.wants_error_bar = known.wants_error_bar || is_due_for_error_bar(g);
    }
  return known;
}

bool History::is_due_for_error_bar(std::size_t g) const
{
  const GoalResult               &goal    = current[g];
  const std::vector<ErrorBudget> &earlier = bars[g].budgets();
  const ErrorBudget              &last    = earlier.back();
  if (std::ranges::any_of(earlier, &ErrorBudget::is_reliable) || last.is_exact())
    return true;
  const double reachable = std::max(goal.tolerance, last.floor()), estimate = std::abs(goal.eta.sum());
  if (settings.estimator.reconstruction != EstimatorSettings::Reconstruction::patch)
    return estimate <= near_tolerance * reachable;
  // A patch estimate may be far too small, which its indicators show, or far too large, which a settled value shows.
  const double change = earlier.size() > 1 ? std::abs(goal.value - earlier.end()[-2].value) : INFINITY;
  return std::min(std::max(estimate, last.size), change) <= reachable;
}

std::string History::reason_out_of_reach(std::size_t g, const RefinementLimit &smallest_cells) const
{
  const GoalResult  &goal   = current[g];
  const ErrorBudget &budget = bars[g].budgets().back();
  const double size = largest_of_family(goals, g, [&](std::size_t k) { return std::abs(current[k].value) + width(k); });
  const double limit = aim_of(g, tolerance_at(goals[g], size), true);
  if (goal.best_error_bar() && budget.shape > std::max(limit, budget.round_off))
    return fmt::format(
        "the mesh follows the curved boundary only to an error of {:.1e} in the goal, so make it finer there",
        budget.shape);
  if (goal.best_error_bar() && budget.floor() > limit && !goal.at.empty() &&
      budget.floor() > 1e-9 * std::abs(goal.value))
    return fmt::format("it lies at a step, a cusp or a corner that the search resolves only to {:.1e}. Ask for less, "
                       "or draw that place and use \"In\" or \"On\"",
                       budget.floor());
  if (goal.best_error_bar() &&
      (budget.floor() > limit || (budget.is_exact() && safely_above_round_off * budget.floor() > limit)))
    {
      const bool may_be_zero =
          goal.tolerance > goals[g].tolerance.value_or(0) && std::abs(goal.value) < *goal.best_error_bar();
      const std::string advice =
          !derived.has_tolerance(derived.computed()[g])
              ? ""
              : fmt::format(", so ask for {:.0e} or more{}", safely_above_round_off * budget.floor(),
                            may_be_zero ? " as an absolute Tolerance" : "");
      return fmt::format("round-off alone moves its value by {:.1e}{}", budget.floor(), advice);
    }
  if (smallest_cells.error > limit && (goal.best_error_bar() || smallest_cells.error > decisive_share * width(g)))
    return smallest_cells.description;
  return {};
}

double History::excess_of_shape() const
{
  double excess = 0;
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (abandoned[g])
      if (const ErrorBudget &budget = bars[g].budgets().back(); budget.shape > budget.round_off)
        excess = std::max(excess, budget.shape / current[g].tolerance);
  return excess;
}

std::string History::reason_to_give_up(std::size_t goal, const std::vector<std::string> &of_computed) const
{
  const std::vector<std::size_t> &computed = derived.computed();
  if (!derived.all()[goal].formula)
    return of_computed[std::ranges::find(computed, goal) - computed.begin()];

  std::string reason;
  bool        may_improve = false;
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (derived.uses(goal, computed[g]) && !current[g].converged())
      {
        may_improve = may_improve || of_computed[g].empty();
        if (reason.empty() && !of_computed[g].empty())
          reason = fmt::format("it needs Goal {} to within {:.1e}, but {}", goals[g].name, current[g].tolerance,
                               of_computed[g]);
      }
  if (may_improve)
    return {};
  if (!derived.is_bounded(goal, guesses()))
    return "its Formula is infinite or not a number within the error bars of its goals";
  return reason.empty() ? "its Formula jumps, or loses its digits, within the error bars of its goals" : reason;
}

bool History::is_finished(const std::vector<RefinementLimit> &limits)
{
  std::vector<std::string> reasons(goals.size());
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (!current[g].converged())
      {
        reasons[g]   = reason_out_of_reach(g, limits[g]);
        abandoned[g] = !reasons[g].empty();
        if (abandoned[g] && seems_infinite(g))
          reasons[g] = fmt::format("it seems to be infinite at {}, where it grows with each level as the cells shrink",
                                   place_text(current[g].at));
      }

  std::string causes;
  bool        is_open = false;
  for (std::size_t goal = 0; goal < derived.all().size(); ++goal)
    {
      if (!derived.has_tolerance(goal) || result.levels.back().goals[goal].converged())
        continue;
      const std::string cause = reason_to_give_up(goal, reasons);
      is_open                 = is_open || cause.empty();
      if (!cause.empty())
        causes += fmt::format("{}Goal {} cannot reach its tolerance: {}.", causes.empty() ? "" : " ",
                              derived.all()[goal].name, cause);
    }

  if (!is_open)
    {
      result.converged = causes.empty();
      result.reason    = result.converged ? "Every goal is within its tolerance." : causes;
    }
  else if (static_cast<int>(result.levels.size()) >= settings.max_levels)
    give_up(fmt::format("The run has used all of its {} \"Maximum levels\".", settings.max_levels));
  return !result.reason.empty();
}

bool History::admits(const BlockLayout &next)
{
  const std::int64_t cells = next.cells().n_global(), dofs = next.n_unknowns();
  const auto         is_same = [&](const LevelResult &level) { return level.cells == cells && level.dofs == dofs; };
  // Close to the limit, adaptation may move DoFs about without adding any. That may go on while the error falls.
  const auto has_gained = [](const ErrorBar &bar) {
    const ErrorBudget &now = bar.budgets().back(), &before = bar.budgets().end()[-3];
    return least_gain_in_two_levels * (now.size + now.data) < before.size + before.data;
  };
  const bool is_stagnating =
      result.levels.size() >= 3 && std::ranges::none_of(bars, has_gained) && 2 * dofs > settings.max_dofs &&
      static_cast<double>(dofs) < least_growth * static_cast<double>(result.levels[result.levels.size() - 3].dofs);
  if (dofs > settings.max_dofs ||
      static_cast<double>(result.levels.back().dofs) > nearly_all_dofs * settings.max_dofs || is_stagnating)
    give_up(fmt::format("A better level would need more than the {} \"Maximum DoFs\".", settings.max_dofs));
  else if (result.levels.size() >= 3 && std::all_of(result.levels.end() - 3, result.levels.end(), is_same))
    give_up("The mesh and the degrees can be refined no further.");
  return result.reason.empty();
}

void History::give_up(const std::string &cause)
{
  result.converged = false;
  result.reason    = "The tolerance was not reached. " + cause;
}

template void                 History::add(const Level<2> &);
template void                 History::add(const Level<3> &);
template RefinementRequest<2> History::request(const Level<2> &) const;
template RefinementRequest<3> History::request(const Level<3> &) const;
} // namespace hpgoal
