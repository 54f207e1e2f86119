/// \file
/// Internal. The goals against their tolerances, level after level: when to stop, and what to ask of the next level.
#pragma once

#include <hpgoal/loop/derived_goals.h>
#include <hpgoal/loop/level.h>
#include <hpgoal/output/result.h>

namespace hpgoal
{
/// The results of all levels so far. Decisions rest on global sums, so all ranks agree without communication.
/// Outside of `result`, goals are the computed ones.
class History
{
public:
  History(std::vector<Goal> problem_goals, const Settings &chosen);

  /// Appends the level to the result.
  template <int dim>
  void add(const Level<dim> &level);
  /// Appends a level from a checkpoint. Of each goal, `row` needs to hold only eta and the place.
  void add(LevelResult row, const std::vector<ErrorBudget> &budgets);
  /// Makes add() skip the next level. That repeats the last one, to recover the indicators that a checkpoint lacks.
  void expect_repeat() { is_repeat_next = true; }

  /// The error budgets of a goal on all levels so far.
  const std::vector<ErrorBudget> &budgets(std::size_t goal) const { return bars[goal].budgets(); }

  const DerivedGoals &formulas() const { return derived; }

  /// What the adaptation after the last level should achieve.
  template <int dim>
  RefinementRequest<dim> request(const Level<dim> &level) const;
  Expectation            expectation() const;
  /// How many more levels the tolerances will take, if each gains as planned.
  double expected_levels() const;

  /// Whether every goal is met or out of reach, or no further level is allowed. If so, the result gets its reason.
  /// `limits` has an entry for each goal.
  bool is_finished(const std::vector<RefinementLimit> &limits);
  /// The largest error of the shape, in tolerances, of the goals that are out of reach because of it. Or 0.
  double excess_of_shape() const;
  /// Whether a next level of this size is to be solved. If not, the result gets its reason.
  bool admits(const BlockLayout &next);
  /// Ends the run without its tolerance.
  void give_up(const std::string &cause);

  Result result;
  /// The wall time that the run had taken when the PhaseTimer was last restarted.
  double seconds_before = 0;

private:
  /// The tolerance that a goal has to meet, for itself and for the formulas that use it.
  double                           aim_of(std::size_t goal, double own_tolerance, bool is_generous) const;
  std::vector<DerivedGoals::Guess> guesses() const;
  /// The better of the values that the run may report, and the half-width that its bar would have on the last level.
  ErrorBar::Of reported() const;
  double       width(std::size_t goal) const;
  /// Whether a goal is so close to its tolerance that the next level should solve the enriched problems.
  bool is_due_for_error_bar(std::size_t goal) const;
  /// Whether a maximum has risen, or a minimum fallen, level after level by steps that do not shrink.
  bool seems_infinite(std::size_t goal) const;
  /// Why no further level can bring a goal within its tolerance, or nothing.
  std::string reason_out_of_reach(std::size_t goal, const RefinementLimit &smallest_cells) const;
  /// The same for any goal of the problem that is not met, given those reasons of the computed ones.
  std::string reason_to_give_up(std::size_t any_goal, const std::vector<std::string> &of_computed) const;
  /// The factor by which the error bar must still fall, for the goal that is furthest from its tolerance.
  double remaining() const;
  /// Whether the next level should gain as much as two. A run for the best value does that while its levels are small.
  /// A run for J_h(u_h) keeps to short steps, which end with fewer DoFs.
  bool takes_long_steps() const;
  /// The factor by which the next level should reduce the error bar.
  double reduction() const;

  DerivedGoals          derived;
  std::vector<Goal>     goals;
  const Settings       &settings;
  std::vector<ErrorBar> bars;
  /// On the last level, each with its aim as the tolerance.
  std::vector<GoalResult> current;
  /// For each goal, whether its tolerance is out of reach. Such a goal attracts no more refinement.
  std::vector<bool> abandoned;
  bool              is_repeat_next = false;
};
} // namespace hpgoal
