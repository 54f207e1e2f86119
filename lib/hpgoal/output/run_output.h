/// \file
/// Internal. Shows and writes each level of a run as it is finished.
#pragma once

#include <hpgoal/loop/history.h>
#include <hpgoal/loop/observer.h>
#include <hpgoal/output/output_folder.h>

namespace hpgoal
{
/// Keeps what is left to show of the last finished level, so that a run that fails on the next one still has it.
template <int dim>
struct LastLevel final : Observer<dim>
{
  /// A run that reports its best value shows the enriched solutions, which that value belongs to.
  explicit LastLevel(const EstimatorSettings &settings)
      : prefers_enriched(settings.reported_value == EstimatorSettings::ReportedValue::best)
  {
  }

  void level_done(const Level<dim> &level) override;

  bool prefers_enriched;
  /// The level's own space, and that of u and the adjoints.
  std::optional<Space<dim>> space, space_of_fields;
  Vector                    u;
  /// For each goal.
  std::vector<Vector> adjoints, indicators;
  LabelFlows          flows;
};

/// It must observe the run after `last_level` does.
template <int dim>
class RunOutput final : public Observer<dim>
{
public:
  RunOutput(OutputFolder &output_folder, const BoundProblem &bound, const History &of_run,
            const LastLevel<dim> &last_level);

  void level_starts(const Space<dim> &space) override;
  void level_done(const Level<dim> &level) override;
  void method_changed(const std::string &sentence) override { folder.say(sentence); }
  /// Collective. Writes the result of the run, and the report.
  void finish();

private:
  OutputFolder::Sampler sampler() const;

  OutputFolder         &folder;
  const BoundProblem   &problem;
  const History        &history;
  const LastLevel<dim> &last;
  /// A level that is solved again after a checkpoint is not shown twice.
  std::size_t n_shown;
};
} // namespace hpgoal
