#include <hpgoal/input/text.h>
#include <hpgoal/program/data_folder.h>
#include <hpgoal/program/flags.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace hpgoal
{
Flags read_flags(const Program &program, int argc, char **argv)
{
  Flags       flags;
  std::string file    = program.default_file.string(), output;
  bool        version = false, examples = false;

  CLI::App app(program.description, program.name);
  app.add_option("FILE", file,
                 file.empty() ? "The problem: a .prm file, or a .fem, .fee or .feh model of FEMM"
                              : "The parameters; by default " + file)
      ->type_name("");
  app.add_option("--output", output, "Where results go; by default output/ plus the file's stem")->type_name("DIR");
  app.add_option("--set", flags.overrides, "Override one entry, as in 'Method/Degree=3'; repeatable")
      ->type_name("ENTRY")
      ->allow_extra_args(false);
  std::vector<std::string> definitions;
  app.add_option("--define", definitions, "Override one of the Definitions, as in gap=0.002; repeatable")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  app.add_flag("--check", flags.check,
               "Validate everything and show the model, but solve nothing. FILE may also be a drawing or a mesh alone");
  app.add_flag("--no-shell", flags.no_shell, "Refuse a .geo file that runs shell commands");
  app.add_flag("--resume", flags.resume, "Continue from the last checkpoint in the output folder, if there is one");
  app.add_option("--ranks", flags.ranks,
                 "Run on N ranks of this machine; by default on one, and on all cores once the levels are large. "
                 "It has no effect under mpirun or Slurm")
      ->type_name("N")
      ->check(CLI::Range(1, 4096).description(""));
  CLI::Option *print = app.add_flag("--print-parameters", flags.print_parameters,
                                    "Print every entry with its default and documentation");
  app.add_flag("--markdown", flags.markdown, "Print them as a page of the manual")->needs(print);
  app.add_flag("--quiet", flags.quiet, "Print nothing but errors");
  app.add_flag("--examples", examples, "Print the folder of the examples");
  app.add_flag("--version", version, "Print the version");
  app.footer("Exit codes: 0 every goal is within its tolerance, 2 wrong input, 3 tolerance not reached, 1 anything "
             "else.\n\nManual: " +
             find_manual().string() + "\nExamples: " + find_data_file("examples").string());
  try
    {
      app.parse(argc, argv);
    }
  catch (const CLI::CallForHelp &)
    {
      return {.answer = app.help()};
    }
  catch (const CLI::ParseError &error)
    {
      throw InputError({program.name}, std::string(error.what()) + ". See --help.");
    }

  if (version)
    return {.answer = program.name + " " HPGOAL_VERSION "\n"};
  if (examples)
    return {.answer = find_data_file("examples").string() + "\n"};
  if (file.empty() && !flags.print_parameters)
    throw InputError({program.name}, "Name a problem file, as in \"" + program.name + " plate.prm\". See --help.");
  for (const std::string &typed : definitions)
    {
      const std::size_t equals = std::min(typed.find('='), typed.size());
      if (text::trim(typed.substr(equals)).size() < 2)
        throw InputError({"--define " + typed}, "Write a name and its value, as in --define gap=0.002.");
      flags.definitions[std::string(text::trim(typed.substr(0, equals)))] = text::trim(typed.substr(equals + 1));
    }
  flags.file   = file;
  flags.output = output.empty() ? "output" / flags.file.stem() : std::filesystem::path(output);
  return flags;
}
} // namespace hpgoal
