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
/// The adjoints belong to the iterate before a Newton step. So they serve only after a step whose energy, and whose
/// residual, are at most these shares of the first ones.
constexpr double small_step_energy = 0.02, small_step_residual = 0.1;
/// The first step is no small one. But its matrix serves to the end if the problem is nearly linear: if that step
/// leaves at most these shares of the residual, and of the estimate as iteration error.
constexpr double nearly_linear_residual = 0.03, nearly_linear_error = 0.1;
/// The residual must then fall to this share.
constexpr double residual_left_by_first_matrix = 2e-3;
/// A step with an old matrix costs a quarter of a Newton step, and is worth that if it reduces the residual by this.
constexpr double useful_contraction = 0.3;
/// J^L has not changed if it is the same up to this share, which is round-off.
constexpr double same_slope_tolerance = 1e-13;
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

/// Newton's method in the enriched space, whose first step is the linear error. Once a matrix is close enough to the
/// solution for its adjoints to serve, the iteration keeps it.
class EnrichedIteration
{
public:
  EnrichedIteration(Equations &of, const LinearError &first_step)
      : enriched(of), linear(first_step), scales(scales_of(enriched, linear)),
        first_energy(std::abs(enriched.dot(linear.residual, linear.error))), first_norm(enriched.norm(linear.residual)),
        reference(linear_reference(linear)), iterate{linear.u, -linear.residual}
  {
  }

  Reference run() &&
  {
    const bool    is_whole_step = search_line(enriched, iterate, linear.error) == 1;
    StallDetector stall_detector(most_enriched_steps);
    for (bool is_done = is_whole_step && settle_with_first_matrix(); !is_done;)
      {
        const Vector before = iterate.u;
        const Step   step   = take_step(enriched, iterate, {}, rough_reduction);
        is_done             = settle_after(step, before);
        if (!is_done)
          stall_detector.check(step);
      }
    reference.u = std::move(iterate.u);
    return std::move(reference);
  }

private:
  bool   is_at_round_off() const { return enriched.norm(iterate.residual) <= enriched.round_off(iterate.u); }
  double residual_left() const { return is_at_round_off() ? 0 : enriched.norm(iterate.residual) / first_norm; }
  double iteration_error(std::size_t g) const { return std::abs(enriched.dot(iterate.residual, reference.z[g])); }

  bool are_iteration_errors_below(double share) const
  {
    for (std::size_t g = 0; g < scales.size() && !is_at_round_off(); ++g)
      if (!(iteration_error(g) <= std::max(share * scales[g], enriched.round_off(iterate.u, reference.z[g]))))
        return false;
    return true;
  }

  /// `share` of the estimate stands for the error of the adjoint, and for the curvature of the goal.
  void note_unfinished(double share)
  {
    for (std::size_t g = 0; g < scales.size(); ++g)
      reference.unfinished.push_back(iteration_error_safety * iteration_error(g) + share * scales[g]);
  }

  /// Takes a step with the matrix at hand, if that is useful.
  bool step_with_old_matrix()
  {
    const Vector load      = -iterate.residual;
    Vector       direction = Vector::Zero(load.size());
    enriched.solve(std::array{System{&load, &direction}}, rough_reduction);
    Iterate next = enriched.at(iterate.u + direction);
    if (!(enriched.norm(next.residual) <= useful_contraction * enriched.norm(load)))
      return false;
    iterate = std::move(next);
    return true;
  }

  bool settle_with_first_matrix()
  {
    if (!(residual_left() <= nearly_linear_residual))
      return false;
    const std::vector<GoalValue> &goals   = enriched.goals(iterate.u, GoalSlope::exact);
    bool                          is_same = true;
    for (std::size_t g = 0; g < goals.size(); ++g)
      is_same = is_same && enriched.norm(goals[g].slope - linear.adjoints[g].slope) <=
                               same_slope_tolerance * enriched.norm(goals[g].slope);
    if (!is_same)
      correct_adjoints(iterate.u);
    if (!are_iteration_errors_below(nearly_linear_error))
      return false;
    while (residual_left() > residual_left_by_first_matrix || !are_iteration_errors_below(settled_share))
      if (!step_with_old_matrix())
        return false;
    note_unfinished(residual_left());
    return true;
  }

  bool settle_after(const Step &step, const Vector &before)
  {
    const double size = step.at_round_off ? 0 : step.energy / first_energy;
    if (!step.at_round_off &&
        !(step.is_regular({}) && size <= small_step_energy && residual_left() <= small_step_residual))
      return false;
    correct_adjoints(before);
    while (!are_iteration_errors_below(settled_share))
      if (!step_with_old_matrix())
        return false;
    note_unfinished(size);
    return true;
  }

  void correct_adjoints(const Vector &u)
  {
    solve_adjoints(enriched, u, GoalSlope::exact, reference.z, rough_reduction);
  }

  Equations         &enriched;
  const LinearError &linear;
  /// For each goal the size of the estimate, and the sizes of the first step and of its residual.
  const std::vector<double> scales;
  const double              first_energy, first_norm;
  Reference                 reference;
  Iterate                   iterate;
};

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
      return linear.is_round_off ? unchanged(enriched, linear) : EnrichedIteration(enriched, linear).run();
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
