#include <hpgoal/nonlinear/iteration.h>

namespace hpgoal
{
namespace
{
using Kind = Linearization::Kind;

/// Newton's method counts as converging fast once a step leaves this share of the residual. Where it never does, as
/// with a kink in a law, the first eta_S waits for no more than this many steps.
constexpr double      fast_contraction           = 0.2;
constexpr std::size_t most_steps_before_estimate = 20;

std::vector<System> adjoint_systems(const std::vector<GoalValue> &goals, std::vector<Vector> &z)
{
  std::vector<System> systems;
  z.resize(goals.size(), Vector::Zero(goals.front().slope.size()));
  for (std::size_t g = 0; g < goals.size(); ++g)
    systems.push_back({&goals[g].slope, &z[g], true});
  return systems;
}
} // namespace

void solve_adjoints(Equations &equations, const Vector &u, GoalSlope slope, std::vector<Vector> &z, double reduction)
{
  const std::vector<GoalValue> &goals = equations.goals(u, slope);
  equations.solve(adjoint_systems(goals, z), reduction);
}

Iteration::Iteration(const Forms &forms, Penalty &forms_penalty, Options chosen, std::vector<double> last_eta)
    : penalty(forms_penalty), options(chosen), linearization{options.forms.linearization},
      equations(forms, options.linear), eta(std::move(last_eta))
{
  if (linearization.kind == Kind::zarantonello)
    linearization.step = options.forms.zarantonello_constant;
  if (linearization.kind != Kind::newton)
    newton.emplace(forms, options.linear);
}

double Iteration::reduction() const
{
  using enum LinearSettings::Method;
  // The paper's solvers take the paper's rule. For the others a further step costs more than a closer solve.
  if (options.linear.method == bicg || options.linear.method == gmres)
    return options.linear.reduction;
  // With no estimate to go by, round-off also shows whether the first space holds the exact solution.
  return eta.empty() && equations.forms.problem().is_linear() ? 1e-15 : 1e-5;
}

// Until Newton's method converges fast, its iterate is too far off for eta_S to be worth computing.
double Iteration::first_contraction() const
{
  using enum LinearSettings::Method;
  const bool is_inexact = options.linear.method == bicg || options.linear.method == gmres;
  return linearization.kind == Kind::newton && !is_inexact && steps.size() < most_steps_before_estimate
             ? fast_contraction
             : 1;
}

int Iteration::linear_iterations() const
{
  return equations.linear_iterations() + (newton ? newton->linear_iterations() : 0);
}

Solution Iteration::differentiated(const Vector &u)
{
  Solution   solution{u, u, {}, GoalSlope::exact, confirming};
  Equations &derivative = newton ? *newton : equations;
  derivative.linearize(u, {});
  solve_adjoints(derivative, u, GoalSlope::exact, solution.z, 1e-5);
  return solution;
}

Step Iteration::advance(Iterate &iterate, Solution &solution)
{
  if (linearization.kind == Kind::l_scheme || linearization.kind == Kind::zarantonello)
    equations.forms.raise_slopes(iterate.u, linearization);
  if (linearization.kind == Kind::l_scheme && options.forms.l_scheme_constant)
    linearization.reaction_slope = *options.forms.l_scheme_constant;

  std::vector<System> adjoints;
  // Adjoints that only serve the test are kept for as long as the steps are short and whole.
  const bool takes_one_step = linearization.kind == Kind::newton && equations.forms.problem().is_linear();
  if (is_linearized() ||
      (!takes_one_step && confirming.empty() && (steps.empty() || steps.back().damping < 0.5 || eta.empty())))
    adjoints = adjoint_systems(equations.goals(iterate.u, solution.goal_slope), solution.z);
  solution.u_bar         = iterate.u;
  const Step step        = take_step(equations, iterate, linearization, reduction(), adjoints);
  solution.linearization = step.linearization;
  solution.u             = iterate.u;
  return step;
}

bool Iteration::passes(const Iterate &iterate, const std::vector<Vector> &z, const Step &step)
{
  StepRecord &record = steps.back();
  if (const std::optional<double> &residual = options.iteration.residual)
    {
      record.algebraic = step.norm;
      record.threshold = *residual * std::sqrt(equations.dot(equations.stiffness(), iterate.u.cwiseAbs2()));
      return step.at_round_off || record.algebraic <= *record.threshold;
    }

  double worst = -1;
  for (std::size_t g = 0; g < z.size(); ++g)
    {
      const double algebraic = std::abs(equations.dot(iterate.residual, z[g]));
      const double threshold =
          eta.empty() ? INFINITY
                      : std::max(options.iteration.balance * std::abs(eta[g]), equations.round_off(iterate.u, z[g]));
      if (const double ratio = algebraic > 0 ? algebraic / threshold : 0; ratio > worst)
        {
          worst            = ratio;
          record.algebraic = algebraic;
          record.threshold = eta.empty() ? std::nullopt : std::optional(threshold);
        }
    }
  return step.at_round_off || worst <= 1;
}

bool Iteration::is_confirmed(const Iterate &iterate, Solution &solution, const Step &step, const Refresh &refresh)
{
  // The step's own adjoint belongs to the iterate before. For an energy from u = 0 it is zero, and passes any test.
  if (confirming.empty() || is_linearized())
    confirming = solution.z;
  if (is_linearized())
    {
      equations.linearize(iterate.u, linearization);
      solve_adjoints(equations, iterate.u, solution.goal_slope, confirming, 1e-5);
    }
  else
    {
      solution   = differentiated(iterate.u);
      confirming = solution.z;
    }
  if (!passes(iterate, confirming, step))
    return false;
  // Newton's method seldom goes on from here, so the enriched problems may as well have its memory.
  if (linearization.kind == Kind::newton && !is_linearized())
    equations.release_memory();
  eta                    = refresh(solution);
  steps.back().refreshed = true;
  const bool is_passed   = passes(iterate, confirming, step);
  // A zero adjoint makes eta_S zero too. Testing later steps against that would drive them to round-off.
  if (!is_passed && std::ranges::count(eta, 0.) > 0)
    eta.clear();
  return is_passed;
}

Solution Iteration::run(Vector start, const Refresh &refresh)
{
  const Forms &forms = equations.forms;
  Solution     solution;
  if (is_linearized() && linearization.kind != Kind::newton)
    solution.goal_slope = GoalSlope::frozen;

  Iterate       iterate = equations.at(std::move(start));
  StallDetector stall_detector(options.iteration.max_steps);
  bool          passed_before = false;
  while (true)
    {
      const int  spent = linear_iterations();
      const Step step  = advance(iterate, solution);
      steps.push_back({step.damping, step.norm});

      bool passed = passes(iterate, is_linearized() || confirming.empty() ? solution.z : confirming, step);
      if (penalty.raise_for(forms.discretization, *forms.layout, iterate.u,
                            linearization.kind == Kind::newton ? Penalty::Watch::penalized_cells
                                                               : Penalty::Watch::all_cells))
        {
          equations.forget();
          if (newton)
            newton->forget();
          iterate = equations.at(std::move(iterate.u));
          stall_detector.forget_progress();
          passed = false;
        }
      // After a damped step the test may pass by chance, and so may it while there is no eta_S to test against.
      const bool is_settled          = step.at_round_off || (eta.empty() ? step.is_regular(linearization) &&
                                                                      step.norm < first_contraction() * step.norm_before
                                                                         : step.is_regular(linearization) || passed_before);
      const bool is_done             = passed && is_settled && is_confirmed(iterate, solution, step, refresh);
      steps.back().linear_iterations = linear_iterations() - spent;
      if (is_done)
        return solution;
      passed_before = passed;
      stall_detector.check(step);
    }
}
} // namespace hpgoal
