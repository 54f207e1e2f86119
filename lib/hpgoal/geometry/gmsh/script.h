/// \file
/// Internal. The text of one .geo file, made fit for running as part of another program.
#pragma once

#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <vector>

namespace hpgoal::reading
{
/// What a script does beyond drawing. Paths are absolute.
struct ScriptEffects
{
  struct Statement
  {
    unsigned    line = 0;
    std::string text;
  };

  /// The statements that run other programs.
  std::vector<Statement> commands;
  /// The files that it names in Include or Merge, and in Printf.
  std::set<std::filesystem::path> reads, writes;
  /// Whether it also includes a file whose name is known only as it runs.
  bool reads_unknown_file = false;
  /// Whether it changes a mesh that it has made, so that meshing again would lose something.
  bool edits_mesh = false;
  bool exits      = false;
};

/// How a script is to run. This depends on what all files of the model do.
struct ScriptPolicy
{
  using Redirect = std::function<std::string(const std::filesystem::path &)>;

  /// What to read in place of a script, and in place of any other file.
  Redirect script = [](const std::filesystem::path &path) { return path.string(); }, data = script;
  /// Where a Printf into a file goes. If that is empty, the statement is dropped.
  Redirect output = [](const std::filesystem::path &) { return std::string(); };

  bool runs_commands = false, makes_mesh = false;
  /// Whether any file of the model has an Exit.
  bool may_exit = false;
};

struct Script
{
  /// It runs from any folder, writes no file, and has all lines in their places.
  std::string text;
  /// What must follow it, on a line of its own.
  std::string   ending;
  ScriptEffects effects;
};

/// `file` is the absolute path of the script.
Script prepare_script(std::string_view text, const std::filesystem::path &file, const ScriptPolicy &policy = {});
} // namespace hpgoal::reading
