/// \file
/// Internal. A value and its error bar, rounded for people.
#pragma once

#include <hpgoal/output/result.h>

#include <string>

namespace hpgoal
{
struct RoundedGoal
{
  std::string value;
  /// Empty if the goal has none.
  std::string error_bar;
};

/// Of the best value. The printed interval contains the computed one. The bar has two digits, and more only where two
/// would lift it above a tolerance that it meets; the value ends at the same decimal place, as in
/// 600105 ± 12, 18.25376 ± 0.00010 or 42.346e-12 ± 0.012e-12.
RoundedGoal rounded(const GoalResult &goal);

/// As in "d pull / d gap = 12.3457, with no error bar".
std::string sensitivity_text(const std::string &goal_name, const Sensitivity &sensitivity);

/// " at (x, y)" for a maximum or a minimum, and otherwise nothing.
std::string place_of_extremum(const GoalResult &goal);
} // namespace hpgoal
