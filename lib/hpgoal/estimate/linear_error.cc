#include <hpgoal/estimate/linear_error.h>

namespace hpgoal
{
namespace
{
/// The enriched linear problems are solved to this relative error, which is far below that of the estimate itself.
constexpr double enriched_reduction = 1e-4;
/// Above this many enriched DoFs, the solves are skipped if the residual of u_h is only round-off.
constexpr std::int64_t costly_dofs = 50000;
} // namespace

LinearError::LinearError(Equations &enriched, const BlockLayout &small, const Solution &solution,
                         const Reconstruction &reconstruct)
    : u(enriched.forms.layout->resized(solution.u, small)),
      u_bar(enriched.forms.layout->resized(solution.u_bar, small)), linearization(solution.linearization),
      goal_slope(solution.goal_slope)
{
  const PhaseTimer   timer(Phase::estimate);
  const BlockLayout &layout = *enriched.forms.layout;
  enriched.linearize(u_bar, linearization);
  const BlockMatrix &matrix = enriched.matrix();

  // r(v) = -a_h(u_bar, v) - a^L(u_bar, u_h - u_bar, v)
  residual = -enriched.forms.residual(u_bar);
  if (mpi::logical_or(u != u_bar, layout.communicator()))
    residual -= matrix.whole_times(u - u_bar);
  error = reconstruct ? reconstruct(solution.u) : layout.zeros();

  std::vector<System>           systems{{&residual, &error}};
  const std::vector<GoalValue> &goals = enriched.goals(u_bar, goal_slope);
  adjoints.resize(solution.z.size());
  for (std::size_t g = 0; g < adjoints.size(); ++g)
    {
      Adjoint &adjoint = adjoints[g];
      adjoint.z        = layout.resized(solution.z[g], small);
      adjoint.slope    = goals[g].slope;
      adjoint.value    = goals[g].value;
      adjoint.residual = adjoint.slope - matrix.whole_times(adjoint.z, true);
      adjoint.error    = reconstruct ? reconstruct(solution.z[g]) : layout.zeros();
      systems.push_back({&adjoint.residual, &adjoint.error, true});
    }

  is_round_off = layout.dofs().n_global() > costly_dofs && enriched.norm(residual) <= enriched.round_off(u_bar);
  if (!reconstruct && !is_round_off)
    enriched.solve(systems, enriched_reduction);

  // eta_S = (r(z - z_h) + r*(u - u_h)) / 2 and eta_A = r(z_h), where r* is the residual of the adjoint problem.
  // If the errors come from solves, both terms of eta_S equal a^L(u - u_h, z - z_h). Then r + r* - a^L is the same
  // number, and inexact solves change it only by the product of what they leave.
  applied_error = matrix.whole_times(error);
  for (Adjoint &adjoint : adjoints)
    {
      const double both = enriched.dot(residual, adjoint.error) + enriched.dot(adjoint.residual, error);
      adjoint.eta_s     = reconstruct ? 0.5 * both : both - enriched.dot(applied_error, adjoint.error);
      adjoint.eta_a     = enriched.dot(residual, adjoint.z);
    }
}

std::vector<double> LinearError::eta_s() const
{
  std::vector<double> values(adjoints.size());
  std::ranges::transform(adjoints, values.begin(), &Adjoint::eta_s);
  return values;
}
} // namespace hpgoal
