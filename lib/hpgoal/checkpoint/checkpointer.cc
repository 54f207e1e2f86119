#include <hpgoal/checkpoint/checkpoint_format.h>
#include <hpgoal/checkpoint/checkpointer.h>
#include <hpgoal/checkpoint/fingerprint.h>
#include <hpgoal/checkpoint/saved_method.h>
#include <hpgoal/checkpoint/saved_run.h>
#include <hpgoal/output/owned_files.h>

#include <fmt/format.h>

namespace hpgoal
{
template <int dim>
Checkpointer<dim>::Checkpointer(Checkpoint fingerprint, Destination chosen, const Job &this_job, History &of_run,
                                Adaptor<dim> &run_adaptor, const Communicator &communicator)
    : destination(std::move(chosen)), job(this_job), history(of_run), adaptor(run_adaptor), comm(communicator),
      files(destination.folder, comm), next(std::move(fingerprint))
{
  history.seconds_before = job.seconds_before;
  if (destination.folder.empty() || !(destination.resume || job.is_handed_over) || !files.exist())
    return;
  saved = files.read();
  comm.together([&] {
    if (const std::string what = difference(next, *saved); !what.empty())
      throw InputError({files.source().string()},
                       fmt::format("This checkpoint is of a different problem: {} has changed. Undo the change, choose "
                                   "another folder with --output, or start afresh, without --resume.",
                                   what));
  });
  before          = restore_summary(*saved);
  earlier_seconds = job.is_handed_over ? saved_number(*saved, "seconds of earlier jobs") : before.seconds;
  history.seconds_before += earlier_seconds;
}

template <int dim>
bool Checkpointer<dim>::is_complete() const
{
  const auto found = saved->texts.find("seal");
  return mpi::logical_or(comm.is_root() && !destination.parameters.empty() && found != saved->texts.end() &&
                             found->second == seal(),
                         comm);
}

template <int dim>
bool Checkpointer<dim>::repeats_level() const
{
  return saved && saved_number(*saved, "solved") != 0;
}

template <int dim>
Start<dim> Checkpointer<dim>::restore()
{
  restore_levels(*saved, history);
  Start<dim> start = restore_start(*saved, adaptor, comm);
  saved->cells     = {};
  remember(start.space, start.u, repeats_level());
  if (repeats_level())
    history.expect_repeat();
  return start;
}

template <int dim>
void Checkpointer<dim>::open(OutputFolder &folder)
{
  for (const char *name : {CheckpointFiles::last_name, CheckpointFiles::previous_name})
    folder.claim(name);
  if (job.is_handed_over || !destination.resume)
    return;
  if (!saved)
    return folder.say(
        fmt::format("There is no checkpoint in {}, so the run starts afresh.", destination.folder.string()));
  if (files.has_fallen_back())
    folder.say(fmt::format("The last checkpoint, {}, is damaged or missing. The one before takes its place.",
                           CheckpointFiles::last_name));
  folder.say(
      fmt::format("Resuming after level {} from {}.", std::ssize(history.result.levels) - 1, files.source().string()));
}

template <int dim>
void Checkpointer<dim>::level_starts(const Space<dim> & /*space*/)
{
  if (has_new_start)
    write();
}

template <int dim>
void Checkpointer<dim>::level_done(const Level<dim> &level)
{
  remember(level.space, level.solution.u, true);
}

template <int dim>
void Checkpointer<dim>::space_adapted(const Start<dim> &start)
{
  remember(start.space, start.u, false);
  has_new_start = true;
}

template <int dim>
void Checkpointer<dim>::remember(const Space<dim> &space, const Vector &u, bool is_solved)
{
  if (destination.folder.empty())
    return;
  const PhaseTimer timer(Phase::output);
  save_start(adaptor, space, u, next);
  save_mesh_kind(space.mesh->has_triangles(), next);
  save_levels(history, next);
  next.numbers["solved"] = {is_solved ? 1. : 0.};
}

template <int dim>
void Checkpointer<dim>::write()
{
  write_with(costs(), "");
}

template <int dim>
void Checkpointer<dim>::close(const Result &result, bool is_final)
{
  write_with(result, is_final && comm.is_root() && !destination.folder.empty() ? seal() : "");
}

template <int dim>
void Checkpointer<dim>::write_with(const Result &summary, const std::string &checksum)
{
  if (!next.numbers.contains("solved"))
    return;
  const PhaseTimer timer(Phase::output);
  save_summary(summary, next);
  next.texts["seal"]                      = checksum;
  next.numbers["seconds of earlier jobs"] = {earlier_seconds};
  files.write(next);
  has_new_start = false;
}

template <int dim>
std::string Checkpointer<dim>::seal() const
{
  std::uint32_t checksum = checksum_of(destination.parameters);
  // A resumed run has set the verdict aside by now.
  const bool is_aside = !exists(destination.folder / OwnedFiles::result_name);
  for (const char *name : {is_aside ? OwnedFiles::earlier_result_name : OwnedFiles::result_name, "convergence.csv",
                           "iterations.csv", "report.html"})
    checksum = checksum_of(contents_of(destination.folder / name), checksum);
  return fmt::format("{:08x}", checksum);
}

template <int dim>
Result Checkpointer<dim>::costs() const
{
  Result result;
  for (const PhaseCost &cost : PhaseTimer::costs(comm))
    {
      PhaseResult phase{std::string(cost.name), cost.seconds, cost.peak_megabytes};
      if (const auto old = std::ranges::find(before.phases, phase.name, &PhaseResult::name); old != before.phases.end())
        phase = {phase.name, phase.seconds + old->seconds, std::max(phase.peak_megabytes, old->peak_megabytes)};
      result.phases.push_back(phase);
    }
  result.seconds = history.seconds_before + PhaseTimer::seconds();
  return result;
}

template class Checkpointer<2>;
template class Checkpointer<3>;
} // namespace hpgoal
