/// \file
/// Internal. Which goals follow from which, and what their formulas make of the computed ones.
#pragma once

#include <hpgoal/problem/problem.h>

namespace hpgoal
{
/// Goals have their numbers in the problem's list. Those that are no formula are *computed*.
class GoalFormulas
{
public:
  /// Throws an InputError if a formula names no goal, if formulas form a cycle, or if a goal has no tolerance and
  /// serves none that has.
  explicit GoalFormulas(const std::vector<Goal> &goals);

  /// In increasing order.
  const std::vector<std::size_t> &computed() const { return computed_goals; }

  /// Whether a goal is the other one, or follows from it.
  bool uses(std::size_t goal, std::size_t other) const { return ingredients[goal][other]; }

  /// These take an entry for each goal, and fill in those of the formulas.
  std::vector<double>   values(std::vector<double> of_goals) const;
  std::vector<Interval> bounds(std::vector<Interval> of_goals) const;

  /// The derivative of each goal by one that is computed, at these values.
  std::vector<double> slopes(const std::vector<double> &of_goals, std::size_t by, double step) const;

private:
  struct Step
  {
    std::size_t              goal = 0;
    Formula                  formula;
    std::vector<std::size_t> arguments;
  };

  /// `path` holds the formulas that wait for this goal.
  void visit(const std::vector<Goal> &goals, std::size_t goal, std::vector<std::size_t> &path);

  std::vector<std::size_t> computed_goals;
  /// Each comes after those that it uses.
  std::vector<Step>              steps;
  std::vector<std::vector<bool>> ingredients;
};
} // namespace hpgoal
