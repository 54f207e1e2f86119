/// \file
/// Internal. A result as programs read it: all 17 digits, and null or nothing for what is absent or not finite.
#pragma once

#include <hpgoal/output/result.h>

#include <optional>
#include <string>
#include <vector>

namespace hpgoal
{
/// reference - value
std::optional<double> error_of(const GoalResult &goal);
/// eta / error
std::optional<double> effectivity_of(const GoalResult &goal);

/// The named goal on the last level, or null if there is none.
const GoalResult *last_result_of(const Result &result, const std::string &goal_name);

std::string csv_number(std::optional<double> value);
std::string json_number(std::optional<double> value);
/// The members of the object "goals", each on a line with this indent.
std::string goals_json(const Result &result, const std::vector<std::string> &goal_names, const std::string &indent);

std::string result_json(const Result &result, const std::vector<std::string> &goal_names);
std::string convergence_csv(const Result &result);
std::string iterations_csv(const Result &result);
} // namespace hpgoal
