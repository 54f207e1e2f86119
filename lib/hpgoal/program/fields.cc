#include <hpgoal/driver/fields.h>
#include <hpgoal/program/run.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
template <int dim>
ResultWithFields<dim> run_with_fields(const Problem &problem, const Settings &settings, const Destination &destination,
                                      const Job &job)
{
  AnySetup setup = set_up(problem, settings);
  if (!std::holds_alternative<Setup<dim>>(setup))
    throw InputError(problem.mesh.location,
                     fmt::format("The mesh has {0} dimensions, so call solve_with_fields<{0}>.", 5 - dim));

  // A run that has ended is not just recalled: its checkpoint lacks the adjoints.
  Run<dim>              run(problem, std::get<Setup<dim>>(std::move(setup)), destination, job);
  ResultWithFields<dim> result{std::get<Result>(run.complete())};
  const LastLevel<dim> &last = run.last_level();
  if (!last.space)
    return result;

  const auto distribute = [&](const Vector &owned, typename ResultWithFields<dim>::Vector &vector) {
    vector.reinit(last.space_of_fields->layout->dofs().partitioner());
    std::ranges::copy(owned, vector.begin());
    vector.update_ghost_values();
  };
  result.dof_handler = last.space_of_fields->dof_handler;
  result.mapping     = {last.space_of_fields->mesh, &last.space_of_fields->mesh->mapping()};
  distribute(last.u, result.u);
  // The adjoint of a formula combines those of its goals.
  const DerivedGoals  derived(problem.goals);
  std::vector<double> values;
  for (const std::size_t g : derived.computed())
    values.push_back(result.levels.back().goals[g].best_value());
  const std::vector<std::vector<double>> slopes = derived.slopes(values);
  result.z.resize(slopes.size());
  for (std::size_t g = 0; g < slopes.size(); ++g)
    {
      Vector z = Vector::Zero(last.u.size());
      for (std::size_t k = 0; k < values.size(); ++k)
        z += slopes[g][k] * last.adjoints[k];
      distribute(z, result.z[g]);
    }
  return result;
}
} // namespace

template <int dim>
ResultWithFields<dim> solve_with_fields(const Problem &problem, const Settings &settings,
                                        const Destination &destination)
{
  world();
  PhaseTimer::restart();
  std::optional<ResultWithFields<dim>> result;
  attempt_runs(settings, destination, {},
               [&](const auto &...how) { result.emplace(run_with_fields<dim>(problem, how...)); });
  return std::move(result.value());
}

template ResultWithFields<2> solve_with_fields<2>(const Problem &, const Settings &, const Destination &);
template ResultWithFields<3> solve_with_fields<3>(const Problem &, const Settings &, const Destination &);
} // namespace hpgoal
