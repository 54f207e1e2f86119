/// \file
/// Internal. What the command line asks for.
#pragma once

#include <hpgoal/driver/program.h>
#include <map>

namespace hpgoal
{
struct Flags
{
  std::filesystem::path    file, output;
  std::vector<std::string> overrides;
  /// By name, the expressions of --define.
  std::map<std::string, std::string> definitions;

  /// 0 leaves the choice to the run.
  int ranks = 0;

  bool check = false, resume = false, quiet = false, no_shell = false;
  bool print_parameters = false, markdown = false;
  /// The help, the version or the folder of the examples, if that is all that is wanted.
  std::string answer;
};

/// Throws an InputError.
Flags read_flags(const Program &program, int argc, char **argv);
} // namespace hpgoal
