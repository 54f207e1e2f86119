/// \file
/// Internal. One job of a run: the adaptive loop with its output, its checkpoints and its ending.
#pragma once

#include <hpgoal/checkpoint/checkpointer.h>
#include <hpgoal/output/run_output.h>
#include <hpgoal/program/hand_over.h>
#include <hpgoal/program/setup.h>

namespace hpgoal
{
/// Ends a run whose mesh does not follow the drawn shape closely enough for its tolerances.
struct CloserShape
{
  double accuracy = 0;
};

/// All members are collective. The arguments must outlive it.
template <int dim>
class Run
{
public:
  /// Reads the checkpoint, if there is one to resume, and opens the folder.
  Run(const Problem &stated, Setup<dim> first, const Destination &where, const Job &this_job);

  /// The result of the resumed run, if that has nothing left to do.
  std::optional<Result> recall();
  /// Solves level after level. Only a job that may use more cores ends with a hand-over, and only one that may
  /// improve the shape throws CloserShape.
  std::variant<Result, HandOver> complete(Observer<dim> *further = nullptr);
  /// Whether a signal or the time limit has ended it.
  bool was_interrupted() const { return is_interrupted; }

  const LastLevel<dim> &last_level() const { return last; }

private:
  Checkpoint               fingerprint_of_problem() const;
  std::vector<std::string> goal_names() const;
  void                     open_folder();
  void                     solve_levels(Observer<dim> &observer);
  void                     report_balance();
  void                     ask_for_closer_shape();

  const Problem     &problem;
  Setup<dim>         setup;
  Settings           settings;
  const Destination &destination;
  Job                job;
  Communicator       comm;

  History                     history;
  Checkpointer<dim>           checkpoints;
  Start<dim>                  start;
  std::optional<OutputFolder> folder;
  LastLevel<dim>              last;
  ModelSummary                model;
  bool                        is_interrupted = false;
};

/// Collective. Calls `attempt`, and again from the start for as long as it throws CloserShape. A job that resumes a run
/// takes its method.
void attempt_runs(const Settings &asked, Destination destination, Job job,
                  const std::function<void(const Settings &, const Destination &, const Job &)> &attempt);

/// As solve(), with MPI and the clock started.
std::variant<Result, HandOver> run_job(const Problem &problem, const Settings &settings, const Destination &destination,
                                       const Job &job);
} // namespace hpgoal
