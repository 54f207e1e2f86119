#include <hpgoal/estimate/reference.h>
#include <hpgoal/nonlinear/line_search.h>

namespace hpgoal
{
namespace
{
/// The share of the estimate that the enriched iteration may leave undone.
constexpr double settled_share = 3e-3;

/// What the iteration's leftover is measured against: the estimate, unless it is small by cancellation.
std::vector<double> scales_of(const Equations &enriched, const LinearError &linear)
{
  std::vector<double> scales;
  for (const LinearError::Adjoint &adjoint : linear.adjoints)
    scales.push_back(
        std::max(std::abs(adjoint.eta_s), 0.01 * enriched.dot(linear.residual.cwiseAbs(), adjoint.error.cwiseAbs())));
  return scales;
}

/// Whether the first step has finished the job, as it does for a linear problem whose goals keep their slopes.
bool is_done_at_once(Equations &enriched, const LinearError &linear, const Iterate &iterate,
                     const std::vector<double> &scales, Reference &reference)
{
  if (!enriched.forms.problem().is_linear())
    return false;
  const std::vector<GoalValue> &goals = enriched.goals(iterate.u, GoalSlope::exact);
  const double                  left  = enriched.norm(iterate.residual) / enriched.norm(linear.residual);
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      const double leftover = std::abs(enriched.dot(iterate.residual, reference.z[g]));
      if (!(left < 1e-3) || leftover > settled_share * scales[g] ||
          enriched.norm(goals[g].slope - linear.adjoints[g].slope) > 1e-13 * enriched.norm(goals[g].slope))
        return false;
      reference.unfinished.push_back(3 * leftover + left * scales[g]);
    }
  return true;
}

/// The reference if u_h leaves only round-off in the enriched equations.
Reference unchanged(const Equations &enriched, const LinearError &linear)
{
  Reference reference = linear_reference(linear);
  for (const Vector &z : reference.z)
    reference.unfinished.push_back(3 * std::abs(enriched.dot(linear.residual, z)) +
                                   0.01 * enriched.norm(linear.residual) *
                                       std::sqrt(enriched.dot(enriched.stiffness(), z.cwiseAbs2())));
  return reference;
}

Reference converge(Equations &enriched, const LinearError &linear)
{
  Reference    reference = linear_reference(linear);
  Iterate      iterate{linear.u, -linear.residual};
  const double first_energy = std::abs(enriched.dot(linear.residual, linear.error));
  const double first_norm   = enriched.norm(linear.residual);
  search_line(enriched, iterate, linear.error);

  const std::vector<double> scales = scales_of(enriched, linear);
  Watch                     watch(60);
  for (bool settled = is_done_at_once(enriched, linear, iterate, scales, reference); !settled;)
    {
      const Vector before = iterate.u;
      const Step   step   = take_step(enriched, iterate, {}, 1e-2);

      // The adjoints belong to the iterate before the step, so the step must be small against the whole error.
      const double size = step.at_round_off ? 0 : step.energy / first_energy;
      settled           = step.at_round_off || (step.is_regular({}) && size <= 0.02 && step.norm <= 0.1 * first_norm);
      if (settled)
        solve_adjoints(enriched, before, GoalSlope::exact, reference.z, 1e-2);
      reference.unfinished.clear();
      for (std::size_t g = 0; g < scales.size() && settled; ++g)
        {
          const double leftover = std::abs(enriched.dot(iterate.residual, reference.z[g]));
          const double floor    = enriched.round_off(iterate.u, reference.z[g]);
          settled               = step.at_round_off || leftover <= std::max(settled_share * scales[g], floor);
          // The second term is for the error of the adjoint, and for the curvature of the goal.
          reference.unfinished.push_back(3 * leftover + size * scales[g]);
        }
      if (!settled)
        watch.check(step);
    }
  reference.u = std::move(iterate.u);
  return reference;
}
} // namespace

Reference linear_reference(const LinearError &linear)
{
  Reference reference{linear.u + linear.error};
  for (const LinearError::Adjoint &adjoint : linear.adjoints)
    reference.z.emplace_back(adjoint.z + adjoint.error);
  return reference;
}

Reference enriched_reference(Equations &enriched, const LinearError &linear)
{
  const PhaseTimer timer(Phase::estimate);
  try
    {
      return linear.is_noise ? unchanged(enriched, linear) : converge(enriched, linear);
    }
  catch (const SolveError &)
    {
      // On a mesh that is still too coarse, one space may have a solution and the other none.
      return linear_reference(linear);
    }
}
} // namespace hpgoal
