#include <hpgoal/geometry/gmsh/model_scripts.h>
#include <hpgoal/input/text.h>
#include <hpgoal/output/sweep/folder.h>
#include <hpgoal/problem/validity.h>
#include <hpgoal/program/launch.h>
#include <hpgoal/program/run.h>
#include <hpgoal/program/study/point_solver.h>
#include <hpgoal/program/study/sweep.h>

#include <fmt/format.h>

#include <thread>

namespace hpgoal
{
namespace
{
/// More ranks are worth their start once the points that are left would take this long.
constexpr double seconds_worth_more_ranks = 3;

bool changes_mesh(const Study &study, const Problem &nominal, const Sweep &sweep)
{
  try
    {
      return std::ranges::any_of(std::array{sweep.values.front(), sweep.values.back()}, [&](double value) {
        return !are_same_mesh(study({{sweep.name, value}}).mesh, nominal.mesh);
      });
    }
  catch (const InputError &)
    {
      return false;
    }
}

/// The numbers of the points, such that each differs from the one before by one step of one sweep. The sweeps that
/// change the mesh step least often.
std::vector<std::size_t> walk_through(const Study &study, const Problem &nominal)
{
  const std::vector<Sweep> &sweeps = nominal.sweeps;
  std::vector<std::size_t>  strides(sweeps.size(), 1), order(sweeps.size()), walk{0};
  for (std::size_t k = sweeps.size() - 1; k > 0; --k)
    strides[k - 1] = strides[k] * sweeps[k].values.size();
  std::iota(order.rbegin(), order.rend(), 0);
  if (sweeps.size() > 1)
    std::stable_partition(order.begin(), order.end(),
                          [&](std::size_t k) { return !changes_mesh(study, nominal, sweeps[k]); });

  for (const std::size_t k : order)
    {
      std::vector<std::size_t> row = std::exchange(walk, {});
      for (std::size_t step = 0; step < sweeps[k].values.size(); ++step, std::ranges::reverse(row))
        for (const std::size_t point : row)
          walk.push_back(point + step * strides[k]);
    }
  return walk;
}

/// Collective. Unlike a plain barrier it leaves the cores to those who still work.
void wait_for_all(const Communicator &comm, const std::function<void()> &meanwhile)
{
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &request);
  for (int is_done = 0, round = 1; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE) == MPI_SUCCESS && is_done == 0;
       ++round)
    {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      if (round % 50 == 0)
        meanwhile();
    }
}

class SweepRun
{
public:
  SweepRun(const Study &of, const Problem &nominal, const Settings &chosen, const Destination &where,
           const Job &this_job)
      : study(of), settings(chosen), job(this_job),
        started(machine_clock() - job.seconds_before - PhaseTimer::seconds()), points(points_of(nominal.sweeps)),
        journal(nominal, points, where.parameters)
  {
    const int   most_groups = std::max(comm.size() / settings.ranks_per_point, 1);
    std::string earlier;
    comm.together([&] {
      if (comm.is_root() && !where.folder.empty())
        earlier = folder.emplace(where, job.is_handed_over, journal, most_groups).earlier();
    });
    broadcast(earlier, comm);
    journal.read(earlier);
    journal.forget_failures_of_other_methods();
    comm.together([&] { pending = walk_through(study, nominal); });
    std::erase_if(pending, [&](std::size_t point) { return journal.has(point); });

    n_groups = std::clamp(static_cast<int>(pending.size()), 1, most_groups);
    group    = comm.rank() * n_groups / comm.size();
    comm.together([&] {
      if (folder)
        folder->begin(n_groups);
    });
    if (!where.folder.empty())
      own_file = where.folder / SweepFolder::journal_name(group);
  }

  std::variant<StudyResult, HandOver> complete()
  {
    MPI_Comm ranks = MPI_COMM_NULL;
    MPI_Comm_split(comm, group, comm.rank(), &ranks);
    std::exception_ptr failure;
    const auto         carefully = [&](const std::function<void()> &work) {
      try
        {
          work();
        }
      catch (const SystemError &)
        {
          failure = std::current_exception();
        }
    };
    carefully([&] { solve_share(Communicator(ranks)); });
    wait_for_all(comm, [&] {
      if (folder && !failure)
        carefully([&] { folder->show_news(); });
    });
    MPI_Comm_free(&ranks);
    comm.together([&] {
      if (failure)
        std::rethrow_exception(failure);
    });

    if (more_ranks > 1)
      {
        folder->say(
            fmt::format("The other points are shared among {} ranks. To stay on one, use --ranks 1.\n", more_ranks));
        return HandOver{more_ranks};
      }
    comm.together([&] {
      if (folder)
        folder->show_news();
    });
    const std::vector<char> all = concatenate(std::vector(own_lines.begin(), own_lines.end()), comm);
    journal.read({all.data(), all.size()});
    const StudyResult result = journal.result();
    comm.together([&] {
      if (folder)
        folder->finish(result, machine_clock() - started);
    });
    if (journal.is_all_refused())
      throw InputError({}, result.points[0].result.reason);
    return result;
  }

private:
  void solve_share(const Communicator &ranks)
  {
    PointSolver       solver(study, settings, ranks);
    const std::size_t first = pending.size() * group / n_groups, last = pending.size() * (group + 1) / n_groups;
    if (folder && !job.is_handed_over)
      solver.introduce_model = [&](const ModelSummary &model) { folder->introduce(model); };
    for (std::size_t k = first; k < last; ++k)
      {
        const double               seconds = mpi::max(machine_clock() - started, ranks);
        const PointSolver::Outcome outcome = solver.solve(points[pending[k]], seconds);
        if (outcome.is_interrupted)
          return;
        ranks.together([&] {
          if (ranks.is_root())
            record(journal.line_of(pending[k], outcome.result, outcome.is_refused));
        });

        const auto n_left = static_cast<int>(last - k - 1);
        if (job.cores > 1 && folder && noted_signal() == 0 && n_left > 0 &&
            n_left * outcome.result.seconds > seconds_worth_more_ranks)
          {
            more_ranks = job.cores;
            return;
          }
      }
  }

  void record(const std::string &line)
  {
    own_lines += line;
    if (own_file.empty())
      return;
    File file(own_file, File::Mode::append);
    file.write(line);
    file.close();
    if (folder)
      folder->show_news();
  }

  const Study       &study;
  const Settings    &settings;
  const Job         &job;
  const Communicator comm = world();
  const double       started;

  const std::vector<NamedValues> points;
  SweepJournal                   journal;
  /// On the first rank only.
  std::optional<SweepFolder> folder;

  /// In the order in which they are solved. Each group of ranks takes one stretch.
  std::vector<std::size_t> pending;
  int                      n_groups = 1, group = 0, more_ranks = 0;
  std::filesystem::path    own_file;
  std::string              own_lines;
};
} // namespace

std::vector<NamedValues> points_of(const std::vector<Sweep> &sweeps)
{
  std::vector<NamedValues> points(1);
  for (const Sweep &sweep : sweeps)
    for (const NamedValues &point : std::exchange(points, {}))
      for (const double value : sweep.values)
        points.emplace_back(point)[sweep.name] = value;
  return points;
}

std::string check_script_constants(const Problem &problem, const std::vector<std::string> &redefined)
{
  std::set<std::string> varied(redefined.begin(), redefined.end());
  for (const Sweep &sweep : problem.sweeps)
    if (!varied.insert(sweep.name).second)
      throw InputError(
          sweep.location,
          fmt::format("{} is swept, so --define cannot set it too. For one value, use --set 'Sweep {}/Values=...'.",
                      text::cite(sweep.name), sweep.name));
  for (const Goal &goal : problem.goals)
    varied.insert(goal.sensitivities.begin(), goal.sensitivities.end());
  if (problem.definitions.empty() && problem.mesh.definitions.empty())
    return {};

  std::string warnings;
  for (const std::string &name : unlisted_constants(problem.mesh))
    {
      const std::string fault =
          fmt::format("The definition \"{0}\" does not reach the constant \"{0}\" of {1}. To pass it on, list it in "
                      "the \"Definitions\" of the Mesh; otherwise rename one.",
                      name, problem.mesh.file.filename().string());
      if (varied.contains(name))
        throw InputError(problem.mesh.location, fault);
      if (problem.definitions.contains(name))
        warnings += problem.mesh.location.prefix() + "Warning: " + fault + "\n";
    }
  if (!reading::is_script(problem.mesh.file) || varied.empty())
    return warnings;
  // The two may share their name by chance, as a film coefficient and a mesh size do.
  for (const std::string &name : reading::ModelScripts(problem.mesh.file).names().overwritten)
    if (varied.contains(name))
      warnings += fmt::format(
          "{0}Warning: {1} sets its own \"{2}\", so the definition does not change the shape. If it should, write "
          "\"DefineConstant[{2} = ...];\" there, and list it in the \"Definitions\" of the Mesh.\n",
          problem.mesh.location.prefix(), problem.mesh.file.filename().string(), name);
  return warnings;
}

std::variant<StudyResult, HandOver> run_study(const Study &study, const Problem &nominal, const Settings &settings,
                                              const Destination &destination, const Job &job)
{
  if (!nominal.sweeps.empty())
    return SweepRun(study, nominal, settings, destination, job).complete();

  world().together([&] {
    if (std::error_code ignored;
        destination.resume && exists(destination.folder / SweepFolder::journal_name(0), ignored))
      throw InputError(
          {},
          fmt::format("{} holds a sweep, and this problem has none. Run without --resume, or choose another folder.",
                      destination.folder.string()));
  });
  std::variant<Result, HandOver> ending = run_job(nominal, settings, destination, job_at(job, study, {}));
  if (const Result *result = std::get_if<Result>(&ending))
    return StudyResult{result->converged, result->reason, {{{}, *result}}};
  return std::get<HandOver>(ending);
}

StudyResult solve_study(const Study &study, const Settings &settings, const Destination &destination)
{
  Problem nominal;
  world().together([&] {
    nominal = study({});
    check_sections(nominal);
    check_script_constants(nominal);
  });
  PhaseTimer::restart();
  return std::get<StudyResult>(run_study(study, nominal, settings, destination, {}));
}
} // namespace hpgoal
