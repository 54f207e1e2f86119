/// \file
/// Internal. Solves one point of a sweep after another, on one group of ranks.
#pragma once

#include <hpgoal/checkpoint/job.h>
#include <hpgoal/driver/study.h>
#include <hpgoal/output/model_summary.h>
#include <hpgoal/program/study/ladder.h>

namespace hpgoal
{
/// A job whose sensitivities vary the study about this point.
Job job_at(Job job, const Study &study, const NamedValues &point);

class PointSolver
{
public:
  struct Outcome
  {
    Result result;
    /// Whether the input was refused, and whether the point was stopped before its end.
    bool is_refused = false, is_interrupted = false;
  };

  PointSolver(const Study &of, const Settings &chosen, const Communicator &group)
      : study(of), settings(chosen), comm(group)
  {
  }

  /// Collective. `seconds_before` count toward the time limit.
  Outcome solve(const NamedValues &point, double seconds_before);

  /// Called once, with the first model that is set up. It may be set on one rank only.
  std::function<void(const ModelSummary &)> introduce_model;

private:
  /// Returns whether it has started from a neighbour.
  bool attempt(const std::shared_ptr<const Problem> &problem, const Job &job, Outcome &outcome);

  const Study       &study;
  Settings           settings;
  const Communicator comm;

  /// The mesh as it was drawn for the last point.
  MeshSource                                    source;
  std::optional<double>                         shape_accuracy;
  std::shared_ptr<std::optional<AnyCoarseMesh>> drawn;
  std::tuple<Ladder<2>, Ladder<3>>              ladders;
};
} // namespace hpgoal
