#include <hpgoal/base/interrupt.h>
#include <hpgoal/checkpoint/fingerprint.h>
#include <hpgoal/checkpoint/journal.h>
#include <hpgoal/loop/space_choice.h>
#include <hpgoal/output/sampling.h>
#include <hpgoal/output/tables.h>
#include <hpgoal/program/cores.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
Communicator world()
{
  static int              argc = 0;
  static char           **argv = nullptr;
  static const MpiSession session(argc, argv);
  return Communicator();
}

/// A problem on its first space, with all input checked.
template <int dim>
struct Setup
{
  Setup(const Problem &stated, CoarseMesh<dim> mesh, const Settings &settings, const Communicator &comm)
      : problem(std::make_shared<const BoundProblem>(BoundProblem::create(stated, mesh)))
  {
    const double cells     = std::ldexp(static_cast<double>(mesh.cells.size()), dim * stated.mesh.initial_refinement);
    const bool   is_broken = settings.forms.continuity == FormSettings::Continuity::discontinuous;
    const double dofs      = cells * std::pow(settings.adaptation.degree + (is_broken ? 1 : 0), dim);
    if (dofs > settings.max_dofs)
      throw InputError(stated.mesh.location,
                       fmt::format("The first level would have {:.6g} cells and {:.6g} unknowns, more than the {} "
                                   "\"Maximum DoFs\". Raise that limit, or start from a coarser mesh.",
                                   cells, dofs, settings.max_dofs));
    coarse  = std::make_shared<const CoarseMesh<dim>>(std::move(mesh));
    adaptor = Adaptor<dim>::create(coarse, stated, settings.adaptation, comm);
    space.emplace(chosen_space(adaptor->first_space(), *problem, settings));
    check_first_space(*space, *problem, settings, {stated.mesh.location.file});
    locate_goals(*problem, *space->mesh);
  }

  std::string summary() const
  {
    return fmt::format("The first level on {} has {} cells in {}D and {} unknowns.", coarse->name,
                       space->mesh->n_global(), dim, space->layout->n_unknowns());
  }

  std::shared_ptr<const BoundProblem>    problem;
  std::shared_ptr<const CoarseMesh<dim>> coarse;
  std::unique_ptr<Adaptor<dim>>          adaptor;
  std::optional<Space<dim>>              space;
};

template <int dim>
class Run
{
public:
  Run(const Problem &stated, Setup<dim> first, const Settings &chosen, const Destination &where, const Job &this_job)
      : problem(stated), setup(std::move(first)), settings(chosen), destination(where), job(this_job),
        history(problem.goals, settings), journal(identity(), destination, job, comm), start{*setup.space},
        input_seconds(PhaseTimer::seconds())
  {
    if (journal.resumes())
      {
        const PhaseTimer timer(Phase::input);
        setup.adaptor = Adaptor<dim>::create(setup.coarse, problem, settings.adaptation, comm);
        start         = journal.restore(problem.goals, history, *setup.adaptor);
        start.space   = chosen_space(start.space, *setup.problem, settings);
      }
    if (!destination.folder.empty())
      open_folder();
  }

  std::variant<Result, HandOver> complete()
  {
    if (journal.resumes() && journal.is_complete())
      return recall();
    if (journal.resumes() && !job.is_handed_over)
      folder->resumed(history.result);

    bool is_final = true;
    try
      {
        if (const std::optional<HandOver> hand_over = adapt_until_done())
          {
            journal.write();
            return *hand_over;
          }
      }
    catch (const NoConvergence &error)
      {
        history.give_up(fmt::format("The nonlinear iteration does not converge on level {}. {} The problem may have no "
                                    "solution, or need another \"Initial guess\" or \"Linearization\".",
                                    history.result.levels.size(), error.what()));
      }
    catch (const SolveError &error)
      {
        history.give_up(error.what());
      }
    catch (const Interrupted &stop)
      {
        history.give_up(fmt::format("{}{}", stop.what(), folder ? " Go on with --resume." : ""));
        is_final = false;
      }

    report_balance();
    Result      &result = history.result;
    const Result costs  = journal.costs();
    result.phases       = costs.phases;
    result.seconds      = costs.seconds;
    if (folder)
      folder->finish(result, level ? sampler() : OutputFolder::Sampler());
    journal.close(result, is_final);
    return result;
  }

private:
  std::optional<HandOver> adapt_until_done()
  {
    bool is_repeat = journal.repeats_level();
    if (!journal.resumes())
      comm.together([&] { start.u = start.space.project(problem.initial_guess); });
    else if (!is_repeat && (history.decide(std::nullopt) || refuses_start()))
      return std::nullopt;

    // An error bar takes two levels at the least.
    for (double levels_ahead = 2;; is_repeat = false)
      {
        if (const int ranks = ranks_for(levels_ahead); ranks > 1)
          return HandOver{ranks};
        solve_from_start();
        if (!is_repeat)
          record_level();
        if (history.decide(setup.adaptor->refinement_limit(history.request(*level))))
          {
            journal.note(history, *setup.adaptor, level->space, level->solution.u, true);
            return std::nullopt;
          }

        const PhaseTimer             timer(Phase::adaptation);
        const RefinementRequest<dim> request = history.request(*level);
        levels_ahead = std::clamp(std::log(request.remaining) / std::log(request.reduction), 1., 6.);
        start        = setup.adaptor->adapt(request);
        start.space  = chosen_space(start.space, *setup.problem, settings);
        journal.note(history, *setup.adaptor, start.space, start.u, false);
        if (refuses_start())
          return std::nullopt;
        journal.write();
      }
  }

  Checkpoint identity() const
  {
    Checkpoint print;
    if (!destination.folder.empty())
      comm.together([&] { print = fingerprint(*setup.problem, *setup.coarse, settings, destination.parameters); });
    return print;
  }

  std::vector<std::string> goal_names() const
  {
    std::vector<std::string> names(problem.goals.size());
    std::ranges::transform(problem.goals, names.begin(), &Goal::name);
    return names;
  }

  void open_folder()
  {
    folder.emplace(OutputFolder::Options{destination.folder, destination.title, destination.parameters, goal_names(),
                                         destination.quiet, journal.resumes() || job.is_handed_over, settings.output},
                   comm);
    journal.open(*folder, history.result);
    if (!journal.resumes() && !job.is_handed_over)
      folder->say(setup.summary());
  }

  /// The result of a run that has nothing left to do.
  Result recall()
  {
    Result result     = journal.earlier();
    result.levels     = history.result.levels;
    std::string lines = closing_lines(result, goal_names());
    lines.pop_back();
    folder->say("That run has ended, with the same parameters, so its results stay as they are.\n\n" + lines);
    return result;
  }

  int ranks_for(double levels_ahead)
  {
    const double allowed = settings.max_levels - static_cast<double>(history.result.levels.size());
    const int    ranks =
        ranks_worth_starting(*start.space.layout, std::min(levels_ahead, allowed), input_seconds, job.cores);
    if (ranks == 1 || noted_signal() != 0)
      return 1;
    folder->say(fmt::format("\nThe levels are now large enough for {} ranks. To stay on one, use --ranks 1.", ranks));
    return ranks;
  }

  bool refuses_start() { return history.refuses(start.space.mesh->n_global(), start.space.layout->n_unknowns()); }

  void solve_from_start()
  {
    show_progress(start.space);
    const Interruptible scope(settings.max_seconds.value_or(INFINITY) - job.seconds_before - PhaseTimer::seconds());
    Level<dim>          solved = solve_level(setup.problem, start, settings, history.expectation());
    check_flow(solved.space, *setup.problem, solved.solution.u);
    level = std::move(solved);
  }

  void show_progress(const Space<dim> &space)
  {
    if (folder)
      folder->progress(fmt::format("level {}: {} unknowns", history.result.levels.size(), space.layout->n_unknowns()));
  }

  void record_level()
  {
    history.add(*level);
    history.result.levels.back().seconds = journal.seconds();
    const PhaseTimer timer(Phase::output);
    if (folder)
      folder->level_done(history.result, sampler());
  }

  void report_balance()
  {
    if (!folder || !level || comm.size() == 1)
      return;
    const double load = predicted_seconds(*level->space.layout), mean = mpi::sum(load, comm) / comm.size();
    folder->say(fmt::format("\nOn the last level the busiest of the {} ranks had {:.1f}% more than the mean load.",
                            comm.size(), 100 * std::max(mpi::max(load, comm) / mean - 1, 0.)));
  }

  OutputFolder::Sampler sampler() const
  {
    return [this] {
      std::vector<Vector> indicators;
      for (const auto &goal : level->goals)
        indicators.push_back(goal.errors.eta);
      return take_snapshot(*setup.problem, level->space, level->solution.u, level->solution.z, indicators);
    };
  }

  const Problem              &problem;
  Setup<dim>                  setup;
  const Settings             &settings;
  const Destination          &destination;
  Job                         job;
  Communicator                comm;
  History                     history;
  Journal                     journal;
  Start<dim>                  start;
  double                      input_seconds;
  std::optional<OutputFolder> folder;
  std::optional<Level<dim>>   level;
};

using AnySetup = std::variant<Setup<2>, Setup<3>>;

AnySetup set_up(const Problem &problem, const Settings &settings, const Communicator &comm)
{
  const PhaseTimer timer(Phase::input);
  return std::visit(
      [&]<int dim>(CoarseMesh<dim> &&mesh) -> AnySetup { return Setup<dim>(problem, std::move(mesh), settings, comm); },
      load_mesh(problem.mesh, comm));
}
} // namespace

std::variant<Result, HandOver> run_job(const Problem &problem, const Settings &settings, const Destination &destination,
                                       const Job &job)
{
  return std::visit(
      [&]<int dim>(Setup<dim> &&setup) {
        return Run<dim>(problem, std::move(setup), settings, destination, job).complete();
      },
      set_up(problem, settings, world()));
}

Result solve(const Problem &problem, const Settings &settings, const Destination &destination)
{
  world();
  PhaseTimer::restart();
  return std::get<Result>(run_job(problem, settings, destination, {}));
}

std::string check(const Problem &problem, const Settings &settings)
{
  return std::visit([](const auto &setup) { return setup.summary(); }, set_up(problem, settings, world()));
}
} // namespace hpgoal
