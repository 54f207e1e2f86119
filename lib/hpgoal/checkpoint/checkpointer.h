/// \file
/// Internal. Writes the checkpoints of a run, and gives it what it inherits from the run that it resumes.
#pragma once

#include <hpgoal/checkpoint/checkpoint.h>
#include <hpgoal/checkpoint/job.h>
#include <hpgoal/driver/solve.h>
#include <hpgoal/loop/history.h>
#include <hpgoal/loop/observer.h>
#include <hpgoal/output/output_folder.h>

namespace hpgoal
{
/// A checkpoint holds the finished levels and the start of the next one. A run that has ended without making a next
/// one saves the solution of its last level instead. Without a folder it does nothing. All members are collective.
template <int dim>
class Checkpointer final : public Observer<dim>
{
public:
  /// Changes no file. If there is a checkpoint to resume, it is read, and refused with an InputError if it is damaged
  /// or does not have this fingerprint.
  Checkpointer(Checkpoint fingerprint, Destination chosen, const Job &this_job, History &of_run,
               Adaptor<dim> &run_adaptor, const Communicator &communicator);

  bool resumes() const { return saved.has_value(); }
  /// If it resumes: whether that run has ended, with the same parameters, and its results are still in the folder.
  bool is_complete() const;
  /// Whether the start is the solution of the last level. It lacks the estimate, which must be computed again.
  bool repeats_level() const;

  /// If it resumes. Fills the history.
  Start<dim> restore();
  /// The time of the runs before this one, and how the last of them ended.
  const Result &earlier() const { return before; }
  /// A result with only the time and the memory so far, the runs before included.
  Result costs() const;

  /// Registers the files, and tells the user where the run starts from.
  void open(OutputFolder &folder);

  void level_starts(const Space<dim> &space) override;
  void level_done(const Level<dim> &level) override;
  void space_adapted(const Start<dim> &start) override;

  /// Writes the latest state, if there is one, with the time so far.
  void write();
  /// Likewise once the results are written. `is_final` says that the same parameters would get no further.
  void close(const Result &result, bool is_final);

private:
  /// Makes this the state to go on from.
  void remember(const Space<dim> &space, const Vector &u, bool is_solved);
  void write_with(const Result &summary, const std::string &checksum);
  /// A checksum of the parameters and the results in the folder.
  std::string seal() const;

  Destination   destination;
  Job           job;
  History      &history;
  Adaptor<dim> &adaptor;
  Communicator  comm;

  CheckpointFiles           files;
  std::optional<Checkpoint> saved;
  Checkpoint                next;
  /// Whether `next` has a start that is in no file yet.
  bool   has_new_start = false;
  Result before;
  /// Of the jobs before this one, in which a hand-over does not count as an end.
  double earlier_seconds = 0;
};
} // namespace hpgoal
