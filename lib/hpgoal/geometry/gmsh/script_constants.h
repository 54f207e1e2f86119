/// \file
/// Internal. What a .geo script does with names that a problem could give it.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace hpgoal::reading
{
struct ScriptNames
{
  /// Adds those of one file.
  void scan(std::string_view script);

  /// All that it mentions, those in a DefineConstant, and those that it sets whatever their value was.
  std::set<std::string> mentioned, constants, overwritten;
};
} // namespace hpgoal::reading
