/// \file
/// Internal. The checkpoints of one run, and what it inherits from the run that it resumes.
#pragma once

#include <hpgoal/checkpoint/checkpoint.h>
#include <hpgoal/loop/history.h>
#include <hpgoal/output/output_folder.h>
#include <hpgoal/program/job.h>

namespace hpgoal
{
/// A checkpoint holds the finished levels and the start of the next one. A run that has ended without making a next
/// one saves the solution of its last level instead. All members but seconds() are collective.
class Journal
{
public:
  /// Changes no file. `print` is the fingerprint of the problem. If there is a checkpoint to resume, it is read, and
  /// refused with an InputError if it is damaged or of another problem.
  Journal(Checkpoint print, Destination chosen, const Job &this_job, const Communicator &communicator);

  bool resumes() const { return saved.has_value(); }
  /// If it resumes: whether that run has ended, with the same parameters, and its results are still in the folder.
  bool is_complete() const;
  /// Whether the start is the solution of the last level. It lacks the estimate, which must be computed again.
  bool repeats_level() const;

  /// If it resumes. Takes a new adaptor.
  template <int dim>
  Start<dim> restore(const std::vector<Goal> &goals, History &history, Adaptor<dim> &adaptor);
  /// The time of the runs before this one, and how the last of them ended.
  const Result &earlier() const { return before; }

  /// Registers the files, and tells the user where the run starts from.
  void open(OutputFolder &folder, const Result &so_far);

  /// Takes note of where to go on from. `space` is the one that the adaptor returned last.
  template <int dim>
  void note(const History &history, const Adaptor<dim> &adaptor, const Space<dim> &space, const Vector &u,
            bool is_solved);
  /// Writes what was noted last, if anything, with the time so far.
  void write();
  /// Likewise once the results are written. `is_final` says that the same parameters would get no further.
  void close(const Result &result, bool is_final);

  /// Wall time, and a result with only the costs. Both include the runs before.
  double seconds() const;
  Result costs() const;

private:
  void write_with(const Result &summary, const std::string &checksum);
  /// A checksum of the parameters and the results in the folder.
  std::string seal() const;

  Destination               destination;
  Job                       job;
  Communicator              comm;
  CheckpointFiles           files;
  Checkpoint                next;
  std::optional<Checkpoint> saved;
  Result                    before;
  /// Of the jobs before this one, in which a hand-over does not count as an end.
  double earlier_seconds = 0;
};
} // namespace hpgoal
