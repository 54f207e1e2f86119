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

  Reconstruction reconstruction = Reconstruction::enriched;
  Formula        formula        = Formula::theorem;
  /// The degrees that the enriched space adds; 0 leaves it to the solver.
  int enrichment = 0;

  /// Declares these as entries of the Method section.
  void declare(Parameters &section);
};
} // namespace hpgoal
