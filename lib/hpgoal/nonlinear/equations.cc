#include <hpgoal/nonlinear/equations.h>
#include <hpgoal/space/continuous/vectors.h>

#include <limits>

namespace hpgoal
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
}

Equations::Equations(Forms on_space, const LinearSettings &settings, Phase phase)
    : forms(std::move(on_space)), solver(LinearSolver::create(settings, *forms.layout)), solve_phase(phase)
{
}

Equations::Equations(Forms on_space, std::unique_ptr<LinearSolver> linear_solver, Phase phase)
    : forms(std::move(on_space)), solver(std::move(linear_solver)), solve_phase(phase)
{
}

Iterate Equations::at(Vector u) const
{
  u               = made_continuous(*forms.layout, std::move(u));
  Vector residual = forms.residual(u);
  return {std::move(u), std::move(residual)};
}

const std::vector<GoalValue> &Equations::goals(const Vector &u, GoalSlope slope)
{
  if (last_goals.empty() || slope != goals_slope || mpi::logical_or(u != goals_u, forms.communicator()))
    std::tie(last_goals, goals_u, goals_slope) = std::tuple(evaluate_goals(forms, u, slope), u, slope);
  return last_goals;
}

void Equations::forget()
{
  current.reset();
  last_goals.clear();
}

void Equations::release_memory()
{
  current.reset();
  solver->release_all();
}

void Equations::linearize(const Vector &u, const Linearization &linearization)
{
  using enum FormSettings::Linearization;
  const bool is_fixed = forms.problem().is_linear() || linearization.kind == zarantonello ||
                        (linearization.kind == l_scheme && forms.problem().has_linear_laws());
  if (current && linearization == current_linearization &&
      (is_fixed || !mpi::logical_or(u != current_u, forms.communicator())))
    return;

  current.reset();
  solver->release_matrix();
  current               = forms.matrix(u, linearization);
  current_linearization = linearization;
  current_u             = u;
  diagonal              = current->diagonal_entries().cwiseAbs();

  if (std::ranges::all_of(forms.problem().materials,
                          [](const Material &material) { return material.flux_source.empty(); }))
    return;
  double energy = 0;
  for (const Points &cell : forms.discretization.integration.cells)
    if (const Columns &source = forms.discretization.cells[cell.cell].flux_source;
        source.size() > 0 && forms.penalty.slope(cell.cell) > 0)
      energy += forms.layout->size(cell.cell) * (cell.weights * source.square().rowwise().sum()).sum() /
                forms.penalty.slope(cell.cell);
  energy_of_flux_source = mpi::sum(energy, forms.communicator());
}

void Equations::solve(std::span<const System> systems, double reduction)
{
  const PhaseTimer timer(solve_phase);
  solver->set_matrix(current);
  iterations += solver->solve(systems, reduction);
}

double Equations::norm(const Vector &residual) const
{
  return std::sqrt(mpi::sum((diagonal.array() > 0).select(residual.array().square() / diagonal.array(), 0.).sum(),
                            forms.communicator()));
}

double Equations::round_off(const Vector &u) const
{
  return 8 * epsilon * std::sqrt(dot(diagonal, u.cwiseAbs2()) + energy_of_flux_source);
}

double Equations::round_off(const Vector &u, const Vector &z) const
{
  // The errors of the entries are independent, so they add up as a random walk.
  return epsilon * forms.layout->dofs().norm(diagonal.cwiseProduct(u).cwiseProduct(z));
}
} // namespace hpgoal
