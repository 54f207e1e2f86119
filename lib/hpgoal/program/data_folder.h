/// \file
/// Internal. Where the parameter files of the benchmarks, the examples and the manual are.
#pragma once

#include <filesystem>

namespace hpgoal
{
/// The file `name` of the prm folder that belongs to the running program, be it installed or in its build tree.
std::filesystem::path find_data_file(const std::filesystem::path &name);

/// Its first page: in HTML if that is installed, and otherwise in Markdown.
std::filesystem::path find_manual();
} // namespace hpgoal
