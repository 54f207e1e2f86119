/// \file
/// Internal. The goals against their tolerances, level after level: when to stop, and what to ask of the next level.
#pragma once

#include <hpgoal/loop/level.h>
#include <hpgoal/output/result.h>

namespace hpgoal
{
class History
{
public:
  History(std::vector<Goal> problem_goals, const Settings &chosen);

  /// Appends the level to the result.
  template <int dim>
  void add(const Level<dim> &level);

  /// Likewise for a level from a checkpoint, of whose goals `row` has only the estimates.
  void                       add(LevelResult row, const std::vector<Budget> &budgets);
  const std::vector<Budget> &history(std::size_t goal) const { return bars[goal].history(); }

  /// For the level that was added last.
  template <int dim>
  RefinementRequest<dim> request(const Level<dim> &level) const;
  Expectation            expectation() const;

  /// Ends the run, and returns true, if every goal is met or out of reach, or no further level is allowed.
  bool decide(const std::optional<RefinementLimit> &refinement_limit);
  /// Likewise if the next level, of this size, should not be solved.
  bool refuses(std::int64_t cells, std::int64_t dofs);
  /// Ends the run without its tolerance.
  void give_up(const std::string &cause);

  Result result;

private:
  /// The tolerance of a goal if its value has this size.
  double tolerance(std::size_t goal, double size) const;
  /// Why no further level can bring a goal within its tolerance, or nothing.
  std::string dead_end(std::size_t goal, const std::optional<RefinementLimit> &refinement_limit) const;
  /// The factor by which the error bar must still fall, for the goal that is furthest from its tolerance.
  double remaining() const;
  double reduction() const;

  std::vector<Goal>     goals;
  const Settings       &settings;
  std::vector<ErrorBar> bars;
  std::vector<bool>     abandoned;
};
} // namespace hpgoal
