/// \file
/// Internal. A measured curve in a text file: an argument and a value in each row.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace hpgoal::table
{
/// At least two rows, by rising argument. Headers, notes and repeated rows are left out. Throws an InputError.
std::vector<std::array<double, 2>> read_two_columns(std::string_view bytes, const std::string &file);
} // namespace hpgoal::table
