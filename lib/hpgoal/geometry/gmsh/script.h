/// \file
/// Internal. The text of a .geo file, made fit for running as part of another program.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace hpgoal::reading
{
struct Script
{
  /// Without the commands that write files or exit, with all lines in their places.
  std::string text;
  /// The same for running from another folder: paths that are written out are absolute.
  std::string movable_text;
  /// Whether it changes a mesh that it has made, so that meshing again would lose something.
  bool edits_mesh = false;
};

/// `file` is the absolute path of the script. `included` says what to include in place of a file.
Script prepare_script(std::string_view text, const std::filesystem::path &file,
                      const std::function<std::string(const std::filesystem::path &)> &included);
} // namespace hpgoal::reading
