/// \file
/// Internal. The results of goals that are formulas, and what their tolerances ask of the computed goals.
#pragma once

#include <hpgoal/output/result.h>
#include <hpgoal/problem/goal_formulas.h>

namespace hpgoal
{
/// The absolute tolerance of a goal if its value has this size.
double tolerance_at(const Goal &goal, double size);

/// The one that holds for the true value, if the bar around a computed value of this size is within it.
double strict_tolerance_at(const Goal &goal, double size);

/// Lists of computed goals are in the order of BoundProblem::targets.
class DerivedGoals
{
public:
  /// What a level knows of a computed goal, whether or not it has an error bar.
  struct Guess
  {
    double value = 0, width = 0, floor = 0;
  };

  explicit DerivedGoals(std::vector<Goal> all) : goals(std::move(all)), formulas(goals) {}

  const std::vector<Goal>        &all() const { return goals; }
  const std::vector<std::size_t> &computed() const { return formulas.computed(); }
  bool                            uses(std::size_t goal, std::size_t other) const { return formulas.uses(goal, other); }
  bool has_tolerance(std::size_t goal) const { return goals[goal].tolerance || goals[goal].relative_tolerance; }

  /// For each computed goal, the bar with which all formulas meet their tolerances. It is infinite if none uses it.
  /// With `is_generous`, a relative tolerance is of the largest value that the formula may have.
  std::vector<double> aims(const std::vector<Guess> &guesses, bool is_generous) const;

  /// The results of all goals.
  std::vector<GoalResult> results(const std::vector<GoalResult> &of_computed) const;

  /// For each goal, its derivatives by the computed ones.
  std::vector<std::vector<double>> slopes(const std::vector<double> &of_computed) const;

  /// Whether a goal is a number, and finite, all over these guesses.
  bool is_bounded(std::size_t goal, const std::vector<Guess> &guesses) const;

private:
  /// For each goal, its value, and how far it may be from that if the computed ones are within these widths.
  std::pair<std::vector<double>, std::vector<double>> spread(const std::vector<double> &values,
                                                             const std::vector<double> &widths) const;
  std::vector<double> aims_for(std::size_t goal, const std::vector<Guess> &guesses, bool is_generous) const;
  void                share_tolerances(std::vector<GoalResult> &results) const;

  std::vector<Goal> goals;
  GoalFormulas      formulas;
};
} // namespace hpgoal
