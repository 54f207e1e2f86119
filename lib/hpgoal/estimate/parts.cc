#include <hpgoal/estimate/parts.h>

namespace hpgoal
{
// With u the reference, e = u - u_h, and z the solution of the linearized adjoint problem, the last three parts are
//
//   eta_L = a^L(u, e, z) - a^L(u_bar, linear error, z),
//   eta_J = J^L(u, u_h) - J^L(u_h, u_h),
//   eta_R = J_h(u) - J_h(u_h) - J^L(u, e) - eta_J.
//
// LinearError has computed eta_S and eta_A.
std::vector<EstimateParts> evaluate_parts(Equations &enriched, const LinearError &linear, const Reference &reference,
                                          const EstimatorSettings &settings)
{
  const PhaseTimer timer(Phase::estimate);
  const bool       is_patch    = settings.reconstruction == EstimatorSettings::Reconstruction::patch;
  const bool       is_local    = !reference.corrections.empty();
  const bool       alternative = settings.formula == EstimatorSettings::Formula::alternative;
  const Vector     error       = reference.u - linear.u;
  const auto       dot         = [&](const Vector &a, const Vector &b) { return enriched.dot(a, b); };

  // These are a^L(u, e, .) and a_h(u, .), where they are needed.
  Vector applied, residual;
  if (is_patch)
    {
      enriched.linearize(reference.u, linear.linearization);
      applied = enriched.matrix().whole_times(error);
    }
  if (alternative)
    residual = enriched.forms.residual(reference.u);

  const std::vector<GoalValue> &goals = enriched.goals(reference.u, linear.goal_slope);
  const bool is_linearized_at_u       = !mpi::logical_or(linear.u != linear.u_bar, enriched.forms.communicator());
  std::vector<EstimateParts> all;
  for (std::size_t g = 0; g < linear.adjoints.size(); ++g)
    {
      const LinearError::Adjoint &adjoint = linear.adjoints[g];
      const GoalValue            &exact   = goals[g];
      const GoalValue             at_u    = is_linearized_at_u ? GoalValue{adjoint.value, CellSums(0), adjoint.slope}
                                                               : evaluate_goal(enriched.forms, g, linear.u, linear.goal_slope);
      const Vector                z_bar   = adjoint.z + adjoint.error;

      // With enriched solves, the first term of eta_L takes the adjoint at u, for which a^L(u, e, z) = J^L(u, e).
      const double   tested_error = is_patch ? dot(applied, z_bar) : dot(exact.slope, error);
      EstimateParts &parts = all.emplace_back(EstimateParts{{adjoint.eta_s, adjoint.eta_a}, at_u.value, exact.value});
      parts.eta.linearization      = tested_error - dot(linear.applied_error, z_bar);
      parts.eta.goal_linearization = dot(exact.slope - at_u.slope, linear.u);
      parts.eta.remainder = (exact.value - at_u.value) - dot(exact.slope, error) - parts.eta.goal_linearization;
      if (is_local)
        {
          // Where the theorem's other parts are known, eta_L is what they leave of the corrected value.
          parts.reference_value += reference.corrections[g];
          parts.eta.linearization += (parts.reference_value - at_u.value) - parts.eta.sum();
        }
      else if (!is_patch)
        {
          parts.defect = (exact.value - at_u.value) - parts.eta.sum();
          parts.eta.algebraic += parts.defect;
        }
      if (alternative)
        {
          // EST3 moves the terms that are tested with z_h from eta_L to eta_J, and uses a_h(u, z_h) = 0 on the way.
          if (g == 0 && !is_patch)
            enriched.linearize(reference.u, linear.linearization);
          const Vector tested = enriched.matrix().whole_times(adjoint.z, true);
          const double loads  = dot(tested, reference.u) - dot(residual, adjoint.z) -
                               (dot(adjoint.slope - adjoint.residual, linear.u) + adjoint.eta_a);
          const double whole =
              parts.eta.linearization + parts.eta.goal_linearization - (is_local ? 0 : dot(residual, adjoint.z));
          parts.eta.goal_linearization = loads + dot(adjoint.slope - at_u.slope, linear.u);
          parts.eta.linearization      = whole - parts.eta.goal_linearization;
        }
    }
  return all;
}
} // namespace hpgoal
