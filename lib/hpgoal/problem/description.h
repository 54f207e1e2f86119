/// \file
/// Internal. Materials and conditions in the words of a problem file, for a user to compare with what was meant.
#pragma once

#include <hpgoal/problem/problem.h>

namespace hpgoal
{
/// As in "Source = P/V = 2.5e+06". It is empty if no component is set, or all are 0 and `shows_zero` is not.
std::string entry_text(std::string_view key, const std::vector<Function> &components, bool shows_zero = true);

/// Those of the entries that are not empty, with commas between them.
std::string joined_entries(std::vector<std::string> entries);

/// What a region has, with `general` for all that `own` leaves unset.
std::string material_text(const Material &own, const Material &general);

std::string condition_text(const Boundary &boundary);

/// As in "the mean of u on base".
std::string goal_text(const Goal &goal);
} // namespace hpgoal
