#include <hpgoal/output/model/parts.h>
#include <hpgoal/output/model/statement.h>
#include <hpgoal/program/run.h>
#include <hpgoal/program/study/point_solver.h>

namespace hpgoal
{
Job job_at(Job job, const Study &study, const NamedValues &point)
{
  job.varied = [&study, point](const std::string &name, double value) {
    NamedValues values = point;
    values[name]       = value;
    return study(values);
  };
  return job;
}

bool PointSolver::attempt(const std::shared_ptr<const Problem> &problem, const Job &job, Outcome &outcome)
{
  bool is_warm = false;
  attempt_runs(settings, {}, job, [&](const Settings &how, const Destination &nowhere, const Job &own_job) {
    // A box is quickly made, and follows the laws.
    if (!drawn || !are_same_mesh(problem->mesh, source) || how.adaptation.shape_accuracy != shape_accuracy ||
        !source.box_lower.empty())
      drawn = std::make_shared<std::optional<AnyCoarseMesh>>();
    std::tie(source, shape_accuracy) = std::pair(problem->mesh, how.adaptation.shape_accuracy);
    std::visit(
        [&]<int dim>(Setup<dim> &&setup) {
          comm.together([&] {
            if (!introduce_model)
              return;
            ModelSummary model = summary_of(*problem, *setup.problem, *setup.coarse);
            measure_parts(*setup.coarse, problem->mesh, model);
            std::exchange(introduce_model, {})(model);
          });
          auto &ladder = std::get<Ladder<dim>>(ladders);
          is_warm      = ladder.begin(setup, problem);
          Run<dim> run(*problem, std::move(setup), nowhere, own_job);
          outcome.result         = std::get<Result>(run.complete(&ladder));
          outcome.is_interrupted = run.was_interrupted();
          ladder.end(outcome.result);
        },
        set_up(*problem, how, BoxMesh::fitted, comm, drawn));
  });
  return is_warm;
}

auto PointSolver::solve(const NamedValues &point, double seconds_before) -> Outcome
{
  PhaseTimer::restart();
  Outcome outcome;
  try
    {
      std::shared_ptr<const Problem> problem;
      comm.together([&] { problem = std::make_shared<const Problem>(study(point)); });
      // What fails from a neighbour's solution gets the chance that it would have had alone.
      const Job job = job_at({.seconds_before = seconds_before}, study, point);
      if (attempt(problem, job, outcome) && !outcome.result.converged && !outcome.is_interrupted)
        attempt(problem, job, outcome);
    }
  catch (const InputError &error)
    {
      ladders = {};
      outcome = {{.reason = error.what()}, true, mpi::logical_or(noted_signal() != 0, comm)};
    }
  catch (const SolveError &error)
    {
      ladders = {};
      outcome = {{.reason = error.what()}};
    }

  std::vector<LevelResult> &levels = outcome.result.levels;
  levels.erase(levels.begin(), levels.end() - (levels.empty() ? 0 : 1));
  outcome.result.seconds = PhaseTimer::seconds();
  return outcome;
}
} // namespace hpgoal
