#include <hpgoal/checkpoint/fingerprint.h>
#include <hpgoal/checkpoint/saved_method.h>
#include <hpgoal/loop/adaptive_loop.h>
#include <hpgoal/loop/space_choice.h>
#include <hpgoal/output/model/parts.h>
#include <hpgoal/output/model/statement.h>
#include <hpgoal/output/report/drawing.h>
#include <hpgoal/output/tables.h>
#include <hpgoal/program/run.h>

#include <fmt/format.h>
#include <hpgoal/program/study/sensitivities.h>

namespace hpgoal
{
template <int dim>
Run<dim>::Run(const Problem &stated, Setup<dim> first, const Destination &where, const Job &this_job)
    : problem(stated), setup(std::move(first)), settings(setup.settings), destination(where), job(this_job),
      comm(setup.space->mesh->communicator()), history(problem.goals, settings),
      checkpoints(fingerprint_of_problem(), destination, job, history, *setup.adaptor, comm), start{*setup.space},
      last(settings.estimator), model(summary_of(problem, *setup.problem, *setup.coarse))
{
  if (has_sensitivities(problem) && !job.varied)
    throw InputError({}, "Sensitivities need to know how the problem depends on its definitions. Call solve_study().");
  // The loop measures its time from the last restart of the clock.
  if (settings.max_seconds)
    *settings.max_seconds -= job.seconds_before;
  if (checkpoints.resumes())
    {
      const PhaseTimer timer(Phase::input);
      start       = checkpoints.restore();
      start.space = chosen_space(start.space, *setup.problem, settings);
    }
  if (!destination.folder.empty())
    open_folder();
  setup.space.reset();
}

template <int dim>
std::optional<Result> Run<dim>::recall()
{
  // A checkpoint does not hold the sensitivities.
  if (!checkpoints.resumes() || !checkpoints.is_complete() || has_sensitivities(problem))
    return std::nullopt;
  Result result     = checkpoints.earlier();
  result.levels     = history.result.levels;
  std::string lines = closing_lines(result, goal_names());
  lines.pop_back();
  folder->recalled();
  folder->say("That run has ended, with the same parameters, so its results stay as they are.\n\n" + lines);
  return result;
}

template <int dim>
std::variant<Result, HandOver> Run<dim>::complete(Observer<dim> *further)
{
  if (checkpoints.resumes() && !job.is_handed_over)
    folder->resumed(history.result);

  HandOverObserver<dim>         hand_over(history, settings.max_levels, job.cores);
  std::optional<RunOutput<dim>> output;
  Observers<dim>                observers;
  observers.add(last);
  observers.add(hand_over);
  SensitivityObserver<dim> sensitivities(problem, setup, job, history.result, comm);
  observers.add(sensitivities);
  if (further != nullptr)
    observers.add(*further);
  observers.add(checkpoints);
  if (folder)
    observers.add(output.emplace(*folder, *setup.problem, history, last));

  bool is_final = true;
  try
    {
      solve_levels(observers);
    }
  catch (const HandOver &to_more_ranks)
    {
      folder->say(fmt::format("\nThe levels are now large enough for {} ranks. To stay on one, use --ranks 1.",
                              to_more_ranks.ranks));
      checkpoints.write();
      return to_more_ranks;
    }
  catch (const NoConvergence &error)
    {
      history.give_up(fmt::format("The nonlinear iteration does not converge on level {}. {} The problem may have no "
                                  "solution, or need another \"Initial guess\" or \"Linearization\".",
                                  history.result.levels.size(), error.what()));
    }
  catch (const SolveError &error)
    {
      history.give_up(error.what());
    }
  catch (const OutOfMemory &error)
    {
      history.give_up(fmt::format("{}{}", error.what(), folder ? " Go on with --resume where there is more." : ""));
      is_final = false;
    }
  catch (const Interrupted &stop)
    {
      history.give_up(fmt::format("{}{}", stop.what(), folder ? " Go on with --resume." : ""));
      is_final       = false;
      is_interrupted = true;
    }

  ask_for_closer_shape();
  sensitivities.report_missing();
  report_balance();
  history.result.warnings = model.warnings;
  if (last.space)
    history.result.flows = named_flows(model, last.flows, problem.mesh.depth);
  const Result costs     = checkpoints.costs();
  history.result.phases  = costs.phases;
  history.result.seconds = costs.seconds;
  try
    {
      if (output)
        output->finish();
    }
  catch (const OutOfMemory &)
    {
      // The numbers and the report are written by then, and only pictures are lost.
      folder->say("The memory did not suffice for the pictures of the last level.");
    }
  checkpoints.close(history.result, is_final);
  return history.result;
}

template <int dim>
void Run<dim>::solve_levels(Observer<dim> &observer)
{
  if (!checkpoints.resumes())
    comm.together([&] { start.u = setup.guess ? *setup.guess : start.space.project(problem.initial_guess); });
  // The tolerances and the limits may have changed since the checkpoint, so that its levels are already enough.
  else if (!checkpoints.repeats_level() && !has_sensitivities(problem) &&
           (history.is_finished(std::vector<RefinementLimit>(setup.problem->targets.size())) ||
            !history.admits(*start.space.layout)))
    return;
  const auto adapt = [&] {
    adapt_to_tolerance(setup.problem, std::move(start), settings, *setup.adaptor, history, observer);
  };
  // Among several ranks, an allocation that fails outside Communicator::together() ends the program on the spot.
  if (comm.size() > 1)
    return adapt();
  try
    {
      adapt();
    }
  catch (const std::bad_alloc &)
    {
      throw OutOfMemory();
    }
}

template <int dim>
Checkpoint Run<dim>::fingerprint_of_problem() const
{
  Checkpoint print;
  if (!destination.folder.empty())
    comm.together([&] { print = fingerprint(*setup.problem, *setup.coarse, settings, destination.parameters); });
  return print;
}

template <int dim>
std::vector<std::string> Run<dim>::goal_names() const
{
  std::vector<std::string> names(problem.goals.size());
  std::ranges::transform(problem.goals, names.begin(), &Goal::name);
  return names;
}

template <int dim>
void Run<dim>::open_folder()
{
  const bool            goes_on = checkpoints.resumes() || job.is_handed_over;
  OutputFolder::Options options{destination.folder, destination.title, destination.parameters, goal_names(),
                                destination.quiet,  goes_on,           settings.output,        model};
  comm.together([&] {
    if (!comm.is_root())
      return;
    const PhaseTimer timer(Phase::output);
    measure_parts(*setup.coarse, problem.mesh, options.model);
    options.model.facts.push_back(setup.summary());
    options.drawing = drawing_json(options.model, *setup.coarse);
  });
  folder.emplace(options, comm);
  checkpoints.open(*folder);
  if (!job.is_handed_over)
    folder->introduce_model();
  if (!goes_on)
    folder->say(setup.choices + setup.summary());
}

template <int dim>
void Run<dim>::report_balance()
{
  if (!folder || !last.space || comm.size() == 1)
    return;
  const double load = predicted_seconds(*last.space->layout), mean = mpi::sum(load, comm) / comm.size();
  folder->say(fmt::format("\nOn the last level the busiest of the {} ranks had {:.1f}% more than the mean load.",
                          comm.size(), 100 * std::max(mpi::max(load, comm) / mean - 1, 0.)));
}

template <int dim>
void Run<dim>::ask_for_closer_shape()
{
  // The error may sit on a few faces, and fall more slowly than their mean distance.
  constexpr double margin = 0.01;
  const double     excess = history.excess_of_shape(), accuracy = settings.adaptation.shape_accuracy.value_or(0);
  if (!job.may_improve_shape || !setup.coarse->may_fit_closer || !(excess > 0.5) ||
      accuracy <= AdaptationSettings::closest_shape)
    return;
  if (folder)
    folder->say("\nThe faces of the cells are too far from the drawn shape. The run starts again with a closer fit.\n");
  throw CloserShape{std::max(margin * accuracy / excess, AdaptationSettings::closest_shape)};
}

void attempt_runs(const Settings &asked, Destination destination, Job job,
                  const std::function<void(const Settings &, const Destination &, const Job &)> &attempt)
{
  const bool may_resume = !destination.folder.empty() && (destination.resume || job.is_handed_over);
  Settings   settings   = may_resume ? with_saved_method(asked, destination.folder, world()) : asked;
  job.may_improve_shape = !asked.adaptation.shape_accuracy;
  for (;;)
    try
      {
        return attempt(settings, destination, job);
      }
    catch (const CloserShape &closer)
      {
        settings.adaptation.shape_accuracy = closer.accuracy;
        destination.resume = job.is_handed_over = false;
      }
}

namespace
{
std::variant<Result, HandOver> run_once(const Problem &problem, const Settings &settings,
                                        const Destination &destination, const Job &job)
{
  bool       has_started = false;
  const auto run_on      = [&]<int dim>(Setup<dim> &&setup) -> std::variant<Result, HandOver> {
    Run<dim> run(problem, std::move(setup), destination, job);
    has_started = true;
    if (std::optional<Result> result = run.recall())
      return std::move(*result);
    return run.complete();
  };
  try
    {
      return std::visit(run_on, set_up(problem, settings));
    }
  catch (const InputError &)
    {
      if (has_started || !(destination.resume || job.is_handed_over) || problem.mesh.box_lower.empty())
        throw;
      const std::exception_ptr first_error = std::current_exception();
      try
        {
          return std::visit(run_on, set_up(problem, settings, BoxMesh::even));
        }
      catch (const InputError &)
        {
          std::rethrow_exception(has_started ? std::current_exception() : first_error);
        }
    }
}

} // namespace

std::variant<Result, HandOver> run_job(const Problem &problem, const Settings &asked, const Destination &destination,
                                       const Job &job)
{
  std::variant<Result, HandOver> ending;
  attempt_runs(asked, destination, job, [&](const auto &...how) { ending = run_once(problem, how...); });
  return ending;
}

template class Run<2>;
template class Run<3>;
} // namespace hpgoal
