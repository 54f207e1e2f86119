/// \file
/// Internal. The adjoint-consistent discrete goal J_h and its linearization J^L.
#pragma once

#include <hpgoal/forms/forms.h>

namespace hpgoal
{
/// Which linearization J^L, if any, is computed along with the value.
enum class GoalSlope
{
  none,
  /// J^L is the derivative of J_h.
  exact,
  /// For an energy, J^L is the paper's, with the flux frozen. For other goals it is the derivative.
  frozen
};

struct GoalValue
{
  double   value = 0;
  CellSums cells{0};
  /// J^L(u, v) for each mode v.
  Vector slope;
  /// With the slope, for each owned cell: what its share would change by if u were off by its own size in a single
  /// mode. Times the unit round-off, that is the noise in a goal of the gradient where u has a large offset.
  Vector sensitivity;

  /// Where a maximum or a minimum lies.
  std::vector<double> place;
};

/// Collective. Evaluates J_h(u) for one goal, or for all.
GoalValue              evaluate_goal(const Forms &forms, std::size_t goal, const Vector &u, GoalSlope slope);
std::vector<GoalValue> evaluate_goals(const Forms &forms, const Vector &u, GoalSlope slope);
} // namespace hpgoal
