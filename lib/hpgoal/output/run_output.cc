#include <hpgoal/output/run_output.h>
#include <hpgoal/output/sampling.h>

#include <fmt/format.h>

namespace hpgoal
{
template <int dim>
void LastLevel<dim>::level_done(const Level<dim> &level)
{
  const bool is_enriched = prefers_enriched && level.reference.is_solved();
  space                  = level.space;
  space_of_fields        = is_enriched ? level.enriched : level.space;
  u                      = is_enriched ? level.reference.u : level.solution.u;
  adjoints               = is_enriched ? level.reference.z : level.solution.z;
  flows                  = level.flows;
  indicators.clear();
  for (const auto &goal : level.goals)
    indicators.push_back(goal.errors.eta);
}

template <int dim>
RunOutput<dim>::RunOutput(OutputFolder &output_folder, const BoundProblem &bound, const History &of_run,
                          const LastLevel<dim> &last_level)
    : folder(output_folder), problem(bound), history(of_run), last(last_level), n_shown(history.result.levels.size())
{
}

template <int dim>
void RunOutput<dim>::level_starts(const Space<dim> &space)
{
  folder.progress(fmt::format("level {}: {} unknowns", history.result.levels.size(), space.layout->n_unknowns()));
}

template <int dim>
void RunOutput<dim>::level_done(const Level<dim> & /*level*/)
{
  const PhaseTimer timer(Phase::output);
  if (history.result.levels.size() > n_shown)
    folder.level_done(history.result, sampler());
  n_shown = history.result.levels.size();
}

template <int dim>
void RunOutput<dim>::finish()
{
  folder.finish(history.result, last.space ? sampler() : OutputFolder::Sampler());
}

template <int dim>
OutputFolder::Sampler RunOutput<dim>::sampler() const
{
  return [this] {
    return take_snapshot(problem, *last.space, *last.space_of_fields->layout, last.u, last.adjoints, last.indicators);
  };
}

template struct LastLevel<2>;
template struct LastLevel<3>;
template class RunOutput<2>;
template class RunOutput<3>;
} // namespace hpgoal
