/// \file
/// Public. How the error estimate approximates the exact solution and adjoint.
#pragma once

namespace hpgoal
{
class Parameters;

struct EstimatorSettings
{
  enum class Reconstruction
  {
    enriched,
    patch,
    local
  };
  enum class Formula
  {
    theorem,
    alternative
  };

  /// J_h(u_h), or that or J_h(u+), whichever has the narrower error bar.
  enum class ReportedValue
  {
    solution,
    best
  };

  Reconstruction reconstruction = Reconstruction::enriched;
  Formula        formula        = Formula::theorem;
  /// The degrees that the enriched space adds; 0 leaves it to the solver.
  int enrichment = 0;
  /// With `best`, it is GoalResult::best_value() that meets the tolerance, and GoalResult::value need not.
  ReportedValue reported_value = ReportedValue::solution;

  /// Declares these as entries of the Method section.
  void declare(Parameters &section);
};
} // namespace hpgoal
