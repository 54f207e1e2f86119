/// \file
/// Internal. A .geo file together with the scripts that it includes.
#pragma once

#include <hpgoal/base/errors.h>
#include <hpgoal/geometry/gmsh/script.h>

#include <hpgoal/geometry/gmsh/script_constants.h>
#include <map>

namespace hpgoal::reading
{
bool is_script(const std::filesystem::path &file);

class ModelScripts

{
public:
  /// Reads the scripts, and runs nothing.
  explicit ModelScripts(const std::filesystem::path &main_file);

  /// A statement that runs another program, or might.
  struct Command
  {
    Location    where;
    std::string text;
  };
  const std::vector<Command> &commands() const { return shell_commands; }
  bool                        edits_mesh() const { return all.edits_mesh; }

  /// Whether any script has one of these words, or includes another, which might.
  bool may_mention(std::initializer_list<std::string_view> words) const;

  ScriptNames names() const;
  /// The bytes of the scripts and of the files that they read, as far as their names are written out.
  std::string contents() const;

  /// Within run_isolated(), with a started Gmsh. The scripts start with these variables. Unless the commands are to
  /// run, the process can start no other and write no file from then on. Throws an InputError that names the script and
  /// the line.
  void run(bool with_commands, const std::map<std::string, double> &variables);

private:
  /// A script, as messages call it and as it was saved.
  struct Source
  {
    std::string shown, text;
  };

  void        read(const std::filesystem::path &file, const std::string &shown);
  std::string path_to_run(const std::filesystem::path &file, const ScriptPolicy &policy);
  InputError  error_from(const std::string &message) const;

  std::filesystem::path                   main;
  std::map<std::filesystem::path, Source> sources;
  ScriptEffects                           all;
  std::vector<Command>                    shell_commands;
  /// What Gmsh opens in place of a file.
  std::map<std::filesystem::path, std::string> stand_ins;
};
} // namespace hpgoal::reading
