#include <hpgoal/base/interrupt.h>
#include <hpgoal/base/phases.h>
#include <hpgoal/driver/program.h>
#include <hpgoal/output/owned_files.h>
#include <hpgoal/problem/problem_file.h>
#include <hpgoal/program/check.h>
#include <hpgoal/program/cores.h>
#include <hpgoal/program/data_folder.h>
#include <hpgoal/program/failure.h>
#include <hpgoal/program/flags.h>
#include <hpgoal/program/launch.h>
#include <hpgoal/program/run.h>

#include <malloc.h>

#include <csignal>
#include <fmt/format.h>
#include <hpgoal/input/text.h>
#include <hpgoal/problem/femm/file.h>
#include <hpgoal/program/study/sweep.h>
#include <iostream>

namespace hpgoal
{
namespace
{
enum ExitCode
{
  success       = 0,
  other_failure = 1,
  wrong_input   = 2,
  not_reached   = 3
};

constexpr const char *reference_heading =
    "# Parameter reference\n\nEvery entry of a [problem file](problem-files.md). This page is the output of\n"
    "`hpgoal --print-parameters --markdown`. The [glossary](glossary.md) explains terms such as HG, AMA and DoF.\n\n";

/// One call of a program, with MPI started.
class Call
{
public:
  Call(const Launcher &own, const std::optional<Launched> &by_other) : launcher(own), launched(by_other) {}

  int carry_out(const Program &program, int argc, char **argv)
  {
    flags = read_flags(program, argc, argv);
    if (!flags.answer.empty())
      return answer(flags.answer);

    const std::function<Problem()> build = program.declare(parameters);
    settings.declare(parameters);
    if (flags.print_parameters)
      return answer(flags.markdown ? reference_heading + parameters.markdown() : parameters.documented());

    if (is_mesh_file(flags.file))
      return check_drawing();

    if (!flags.check && !launched && comm.is_root())
      OwnedFiles::set_result_aside(flags.output, flags.resume);

    // Other ranks could not read a pipe a second time.
    std::error_code error;
    const bool      may_launch =
        launcher.is_alone() && is_regular_file(flags.file, error) && !flags.file.string().starts_with("/dev/");
    if (may_launch && flags.ranks > 1 && !flags.check)
      if (const std::optional<int> code = launch(flags.ranks, std::nullopt))
        return *code;

    PhaseTimer::restart();
    opened            = machine_clock();
    const Study study = [&](const NamedValues &changed) {
      std::map<std::string, std::string> expressions = flags.definitions;
      for (const auto &[name, value] : changed)
        expressions[name] = fmt::format("{}", value);
      parameters.redefine(expressions, {"--define"});
      Problem problem             = build();
      problem.mesh.shows_progress = !flags.quiet;
      if (flags.no_shell)
        problem.mesh.commands = MeshSource::Commands::refuse;
      return problem;
    };
    Problem problem;
    comm.together([&] { problem = read(study); });
    if (!flags.check)
      return solve(study, problem, may_launch && flags.ranks == 0 && launcher.has_mpirun() ? usable_cores() : 1);

    const std::vector<NamedValues> points = points_of(problem.sweeps);
    show_problem(
        problem.sweeps.empty() ? problem : study(points[0]), settings,
        {flags.file, flags.output,
         problem.sweeps.empty() ? "" : fmt::format(" That is the first of the sweep's {} points.", points.size()),
         flags.quiet});
    return success;
  }

private:
  int check_drawing() const
  {
    const std::string name = flags.file.string();
    if (!flags.check || !flags.overrides.empty() || !flags.definitions.empty())
      throw InputError(
          {name},
          fmt::format("This is a drawing or a mesh, and no problem. \"hpgoal --check {0}\" shows its "
                      "parts. To work with it, write a .prm file whose \"subsection Mesh\" has \"set File = {0}\".",
                      name));
    show_drawing({.file           = flags.file,
                  .commands       = flags.no_shell ? MeshSource::Commands::refuse : MeshSource::Commands::skip,
                  .shows_progress = !flags.quiet},
                 {flags.file, flags.output, "", flags.quiet});
    return success;
  }

  Problem read(const Study &study)
  {
    if (femm::is_model(flags.file))
      flags.overrides.insert(flags.overrides.begin(), "Model=" + text::quote(flags.file.string()));
    parameters.read(femm::is_model(flags.file) ? std::filesystem::path() : flags.file, flags.overrides);
    Problem problem;
    try
      {
        problem = study({});
      }
    catch (const InputError &error)
      {
        std::string given;
        for (const auto &[name, expression] : flags.definitions)
          given += fmt::format(" --define {}={}", name, expression);
        if (given.empty() || std::string_view(error.what()).starts_with("--define"))
          throw;
        throw InputError({}, fmt::format("{} The file was read with{}.", error.what(), given));
      }

    std::vector<std::string> redefined;
    for (const auto &[name, expression] : flags.definitions)
      redefined.push_back(name);
    if (const std::string warnings = check_script_constants(problem, redefined);
        comm.is_root() && !(launched && launched->opened()))
      std::cerr << warnings << std::flush;
    return problem;
  }

  int answer(const std::string &text) const
  {
    if (comm.is_root())
      std::cout << text << std::flush;
    return success;
  }

  std::optional<int> launch(int ranks, std::optional<double> since) const
  {
    const std::optional<int> code = launcher.run(ranks, since);
    if (!code)
      std::cerr << "mpirun " << (launcher.has_mpirun() ? "could not start the ranks" : "is not on the PATH")
                << ", so the run uses one core." << std::endl;
    return code;
  }

  int solve(const Study &study, const Problem &problem, int cores) const
  {
    const Destination destination{flags.output, flags.file.stem().string(), parameters.as_used(), flags.quiet,
                                  flags.resume};
    std::error_code   error;
    const auto        saved_at = last_write_time(flags.file, error);
    Job               job{cores};
    if (launched && launched->opened())
      job = {1, true, opened - *launched->opened()};

    std::variant<StudyResult, HandOver> outcome = run_study(study, problem, settings, destination, job);
    if (const HandOver *hand_over = std::get_if<HandOver>(&outcome))
      {
        malloc_trim(0);
        // The ranks read the file anew, and the user may be editing it for the next run.
        if (last_write_time(flags.file, error) != saved_at)
          std::cerr << flags.file.string() << " has changed since it was read, so the run uses one core." << std::endl;
        else if (const std::optional<int> code = launch(hand_over->ranks, opened))
          return *code;
        PhaseTimer::restart();
        outcome = run_study(study, problem, settings, destination, {1, true, machine_clock() - opened});
      }

    const StudyResult &result = std::get<StudyResult>(outcome);
    if (!result.converged && comm.is_root())
      std::cerr << result.reason << std::endl;
    return result.converged ? success : not_reached;
  }

  const Launcher                &launcher;
  const std::optional<Launched> &launched;
  Communicator                   comm;
  Flags                          flags;
  Parameters                     parameters;
  Settings                       settings = Settings::automatic();
  double                         opened   = 0;
};
} // namespace

int Program::run(int argc, char **argv) const
{
  note_stop_signals();
  // A limit on the size of files then gives a message, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  const Launcher            launcher;
  std::optional<MpiSession> session;
  try
    {
      session.emplace(argc, argv);
    }
  catch (const InputError &error)
    {
      // If hpgoal has called the wrong mpirun itself, the copies end in silence and it goes on alone.
      if (!Launched::is_this_process())
        std::cerr << error.what() << std::endl;
      return wrong_input;
    }
  const std::optional<Launched> launched = Launched::find(Communicator());
  if (launched && !launched->is_connected())
    return success;

  const auto exit_with = [&](int code) {
    if (launched)
      launched->report(code);
    return launched ? success : code;
  };
  const FailureGuard guard{Communicator(), exit_with};
  try
    {
      return exit_with(Call(launcher, launched).carry_out(*this, argc, argv));
    }
  catch (const InputError &error)
    {
      // A signal to the whole group of processes also ends the one that reads the mesh, which looks like a bad file.
      if (noted_signal() != 0)
        return exit_with(guard.fail("The run was stopped by a signal while it read its input.", not_reached));
      return exit_with(guard.fail(error.what(), wrong_input));
    }
  catch (const SolveError &error)
    {
      return exit_with(guard.fail(error.what(), not_reached));
    }
  catch (const SystemError &error)
    {
      return exit_with(guard.fail(error.what(), other_failure));
    }
}

Program general_program()
{
  return {"hpgoal",
          "Computes the goals of a problem file to their tolerances, each with an error bar.",
          {},
          [](Parameters &root) { return [file = ProblemFile(root)] { return file.problem(); }; }};
}

Program benchmark_program(const std::string &name, std::string description, std::function<void(Problem &)> state,
                          std::function<void(Parameters &)> declare_constants)
{
  return {"hpgoal-" + name, std::move(description), find_data_file(name + ".prm"),
          [state = std::move(state), constants = std::move(declare_constants)](Parameters &root) {
            if (constants)
              constants(root.section("Constants", "The constants of the benchmark's equation."));
            return [state, file = BenchmarkFile(root)] {
              Problem problem = file.problem();
              state(problem);
              return problem;
            };
          }};
}
} // namespace hpgoal
