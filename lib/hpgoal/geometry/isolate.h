/// \file
/// Internal. Running code that may print, exit, crash or never end, as Gmsh does on bad input.
#pragma once

#include <functional>
#include <string>

namespace hpgoal::reading
{
/// Runs `work` in a child process without a terminal, and returns its result. An InputError passes through, and any
/// other end of the child becomes one about `file`. A stop signal ends the child at once.
std::string run_isolated(const std::string &file, const std::function<std::string()> &work,
                         bool shows_progress = false);

/// Within `work`: says what it does next. That is shown on standard error if the work takes more than a few seconds.
void report_progress(const std::string &step);

/// Within `work`: gives it this long from now on.
void allow_seconds(unsigned seconds);

constexpr unsigned max_script_seconds = 60, max_mesh_seconds = 600;

/// Within `work`: the path of a file that holds `bytes` and lives in memory until the child ends.
std::string memory_file(const std::string &bytes);
/// Appends to such a file.
void fill_memory_file(const std::string &path, const std::string &bytes);
} // namespace hpgoal::reading
