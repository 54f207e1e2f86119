#include <hpgoal/checkpoint/checkpoint_format.h>
#include <hpgoal/checkpoint/fingerprint.h>
#include <hpgoal/checkpoint/journal.h>
#include <hpgoal/checkpoint/saved_run.h>

#include <fmt/format.h>

namespace hpgoal
{
Journal::Journal(Checkpoint print, Destination chosen, const Job &this_job, const Communicator &communicator)
    : destination(std::move(chosen)), job(this_job), comm(communicator), files(destination.folder, comm),
      next(std::move(print))
{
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
}

bool Journal::is_complete() const
{
  const auto found = saved->texts.find("seal");
  return mpi::logical_or(comm.is_root() && !destination.parameters.empty() && found != saved->texts.end() &&
                             found->second == seal(),
                         comm);
}

bool Journal::repeats_level() const
{
  return saved && saved_number(*saved, "solved") != 0;
}

template <int dim>
Start<dim> Journal::restore(const std::vector<Goal> &goals, History &history, Adaptor<dim> &adaptor)
{
  restore_levels(*saved, goals, history);
  Start<dim> start = restore_start(*saved, adaptor, comm);
  saved->cells     = {};
  note(history, adaptor, start.space, start.u, repeats_level());
  return start;
}

void Journal::open(OutputFolder &folder, const Result &so_far)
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
  folder.say(fmt::format("Resuming after level {} from {}.", std::ssize(so_far.levels) - 1, files.source().string()));
}

template <int dim>
void Journal::note(const History &history, const Adaptor<dim> &adaptor, const Space<dim> &space, const Vector &u,
                   bool is_solved)
{
  if (destination.folder.empty())
    return;
  const PhaseTimer timer(Phase::output);
  save_start(adaptor, space, u, next);
  save_levels(history, next);
  next.numbers["solved"] = {is_solved ? 1. : 0.};
}

void Journal::write()
{
  write_with(costs(), "");
}

void Journal::close(const Result &result, bool is_final)
{
  write_with(result, is_final && comm.is_root() && !destination.folder.empty() ? seal() : "");
}

void Journal::write_with(const Result &summary, const std::string &checksum)
{
  if (!next.numbers.contains("solved"))
    return;
  const PhaseTimer timer(Phase::output);
  save_summary(summary, next);
  next.texts["seal"]                      = checksum;
  next.numbers["seconds of earlier jobs"] = {earlier_seconds};
  files.write(next);
}

std::string Journal::seal() const
{
  std::uint32_t checksum = checksum_of(destination.parameters);
  for (const char *name : {"result.json", "convergence.csv", "iterations.csv", "report.html"})
    checksum = checksum_of(contents_of(destination.folder / name), checksum);
  return fmt::format("{:08x}", checksum);
}

double Journal::seconds() const
{
  return earlier_seconds + job.seconds_before + PhaseTimer::seconds();
}

Result Journal::costs() const
{
  Result result;
  for (const PhaseCost &cost : PhaseTimer::costs(comm))
    {
      PhaseResult phase{std::string(cost.name), cost.seconds, cost.peak_megabytes};
      if (const auto old = std::ranges::find(before.phases, phase.name, &PhaseResult::name); old != before.phases.end())
        phase = {phase.name, phase.seconds + old->seconds, std::max(phase.peak_megabytes, old->peak_megabytes)};
      result.phases.push_back(phase);
    }
  result.seconds = seconds();
  return result;
}

template Start<2> Journal::restore(const std::vector<Goal> &, History &, Adaptor<2> &);
template Start<3> Journal::restore(const std::vector<Goal> &, History &, Adaptor<3> &);
template void     Journal::note(const History &, const Adaptor<2> &, const Space<2> &, const Vector &, bool);
template void     Journal::note(const History &, const Adaptor<3> &, const Space<3> &, const Vector &, bool);
} // namespace hpgoal
