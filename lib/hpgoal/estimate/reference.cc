#include <hpgoal/estimate/reference.h>
#include <hpgoal/nonlinear/line_search.h>

namespace hpgoal
{
namespace
{
/// The share of the estimate that the enriched iteration may leave undone. What it leaves is added to the error bar, so
/// this trades Newton steps against the bar's width.
constexpr double settled_share = 3e-3;
/// The iteration error |a_h(u, z)| holds only to first order, so it counts this many times in the error bar.
constexpr double iteration_error_safety = 3;
/// An estimate below this share of the sum of its absolute terms is small by cancellation, and that share replaces it.
constexpr double least_uncancelled_share = 0.01;
/// A linear problem may stop after one step if that has reduced the residual by this factor, and if J^L has changed by
/// no more than the second share, which is round-off.
constexpr double linear_step_reduction = 1e-3, same_slope_tolerance = 1e-13;
/// The adjoints belong to the iterate before a step. So they serve only after a step whose energy, and whose residual,
/// are at most these shares of the first ones.
constexpr double small_step_energy = 0.02, small_step_residual = 0.1;
/// The linear solves of the later steps only correct a small rest, so they can be this rough.
constexpr double rough_reduction = 1e-2;
/// If the residual is only round-off, this share of the bound |r| |z| covers its effect, since noise does not add up.
constexpr double share_of_noise = 0.01;
/// After this many Newton steps the enriched problem counts as unsolved, and the level has no error bar.
constexpr int most_enriched_steps = 60;
/// Local problems get at most this many steps after the first. More would cost as much as the enriched solves.
constexpr int most_local_steps = 8;

/// For each goal, the size of the estimate, against which the iteration error is measured.
std::vector<double> scales_of(const Equations &enriched, const LinearError &linear)
{
  std::vector<double> scales;
  for (const LinearError::Adjoint &adjoint : linear.adjoints)
    scales.push_back(
        std::max(std::abs(adjoint.eta_s),
                 least_uncancelled_share * enriched.dot(linear.residual.cwiseAbs(), adjoint.error.cwiseAbs())));
  return scales;
}

/// Whether one step was enough, as for a linear problem with linear goals. If so, fills in `reference.unfinished`.
bool is_done_at_once(Equations &enriched, const LinearError &linear, const Iterate &iterate,
                     const std::vector<double> &scales, Reference &reference)
{
  if (!enriched.forms.problem().is_linear())
    return false;
  const std::vector<GoalValue> &goals = enriched.goals(iterate.u, GoalSlope::exact);
  const double                  left  = enriched.norm(iterate.residual) / enriched.norm(linear.residual);
  for (std::size_t g = 0; g < goals.size(); ++g)
    {
      const double iteration_error = std::abs(enriched.dot(iterate.residual, reference.z[g]));
      if (!(left < linear_step_reduction) || iteration_error > settled_share * scales[g] ||
          enriched.norm(goals[g].slope - linear.adjoints[g].slope) >
              same_slope_tolerance * enriched.norm(goals[g].slope))
        return false;
      reference.unfinished.push_back(iteration_error_safety * iteration_error + left * scales[g]);
    }
  return true;
}

/// The reference if u_h leaves only round-off in the enriched equations.
Reference unchanged(const Equations &enriched, const LinearError &linear)
{
  Reference reference = linear_reference(linear);
  for (const Vector &z : reference.z)
    reference.unfinished.push_back(iteration_error_safety * std::abs(enriched.dot(linear.residual, z)) +
                                   share_of_noise * enriched.norm(linear.residual) *
                                       std::sqrt(enriched.dot(enriched.stiffness(), z.cwiseAbs2())));
  return reference;
}

/// Newton's method in the enriched space, whose first step is the linear error.
Reference converge(Equations &enriched, const LinearError &linear)
{
  Reference    reference = linear_reference(linear);
  Iterate      iterate{linear.u, -linear.residual};
  const double first_energy = std::abs(enriched.dot(linear.residual, linear.error));
  const double first_norm   = enriched.norm(linear.residual);
  search_line(enriched, iterate, linear.error);

  const std::vector<double> scales = scales_of(enriched, linear);
  StallDetector             stall_detector(most_enriched_steps);
  for (bool settled = is_done_at_once(enriched, linear, iterate, scales, reference); !settled;)
    {
      const Vector before = iterate.u;
      const Step   step   = take_step(enriched, iterate, {}, rough_reduction);

      const double size = step.at_round_off ? 0 : step.energy / first_energy;
      settled           = step.at_round_off ||
                (step.is_regular({}) && size <= small_step_energy && step.norm <= small_step_residual * first_norm);
      if (settled)
        solve_adjoints(enriched, before, GoalSlope::exact, reference.z, rough_reduction);
      reference.unfinished.clear();
      for (std::size_t g = 0; g < scales.size() && settled; ++g)
        {
          const double iteration_error = std::abs(enriched.dot(iterate.residual, reference.z[g]));
          const double floor           = enriched.round_off(iterate.u, reference.z[g]);
          settled = step.at_round_off || iteration_error <= std::max(settled_share * scales[g], floor);
          // The second term is for the error of the adjoint, and for the curvature of the goal.
          reference.unfinished.push_back(iteration_error_safety * iteration_error + size * scales[g]);
        }
      if (!settled)
        stall_detector.check(step);
    }
  reference.u = std::move(iterate.u);
  return reference;
}

/// Newton's method with local solves, whose first step is the linear error.
Reference improve_locally(Equations &enriched, const LinearError &linear)
{
  Reference    reference = linear_reference(linear);
  Iterate      iterate{linear.u, -linear.residual};
  const double first_norm = enriched.norm(linear.residual);
  search_line(enriched, iterate, linear.error);

  const auto energy = [&](const Vector &v) { return enriched.dot(enriched.stiffness(), v.cwiseAbs2()); };
  // One more step is needed in any case: at a singularity the adjoint at u differs much from that at u_h.
  for (int step = 0;
       step == 0 || (step < most_local_steps && enriched.norm(iterate.residual) > small_step_residual * first_norm);
       ++step)
    {
      const Vector        before = iterate.u;
      std::vector<Vector> z      = reference.z;
      take_step(enriched, iterate, {}, rough_reduction);
      solve_adjoints(enriched, before, GoalSlope::exact, z, rough_reduction);
      // Next to a jump in the boundary values, the Jacobian of an unfinished iterate can be nearly singular. That
      // shows as an adjoint which changes by more than its own size.
      for (std::size_t g = 0; g < z.size(); ++g)
        if (energy(z[g] - reference.z[g]) <= energy(reference.z[g]))
          reference.z[g] = std::move(z[g]);
    }
  for (const Vector &z : reference.z)
    reference.corrections.push_back(-enriched.dot(iterate.residual, z));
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

Reference remeshing_reference(const Equations &enriched, const BlockLayout &small, const LinearError &fitted)
{
  const BlockLayout &layout = *enriched.forms.layout;
  // With D the diagonal of the matrix, an error e that causes the residual r has about |D^(1/2) e| >= |D^(-1/2) r|.
  // That does not hold for the residual of a continuous space, which has the fluxes that cancel between neighbours.
  const auto raised = [&](Vector error, const Vector &residual) {
    for (int cell = 0; cell < layout.n_owned_cells() && layout.continuous() == nullptr; ++cell)
      {
        const auto   added    = Eigen::seq(layout.offset(cell) + small.size(cell), layout.offset(cell + 1) - 1);
        const Vector scales   = enriched.stiffness()(added).cwiseSqrt();
        const double proven   = residual(added).cwiseQuotient(scales).norm();
        const double proposed = error(added).cwiseProduct(scales).norm();
        if (proposed > 0 && proven > proposed && std::isfinite(proven))
          error(added) *= proven / proposed;
      }
    return error;
  };
  Reference reference{fitted.u + raised(fitted.error, fitted.residual)};
  for (const LinearError::Adjoint &adjoint : fitted.adjoints)
    reference.z.emplace_back(adjoint.z + raised(adjoint.error, adjoint.residual));
  return reference;
}

Reference enriched_reference(Equations &enriched, const LinearError &linear)
{
  const PhaseTimer timer(Phase::estimate);
  try
    {
      return linear.is_round_off ? unchanged(enriched, linear) : converge(enriched, linear);
    }
  catch (const SolveError &)
    {
      // On a mesh that is still too coarse, one space may have a solution and the other none.
      return linear_reference(linear);
    }
}

Reference local_reference(Equations &enriched, const LinearError &linear)
{
  const PhaseTimer timer(Phase::estimate);
  try
    {
      return improve_locally(enriched, linear);
    }
  catch (const SolveError &)
    {
      return linear_reference(linear);
    }
}
} // namespace hpgoal
