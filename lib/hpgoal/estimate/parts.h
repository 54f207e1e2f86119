/// \file
/// Internal. The five parts of Theorem 2.2 of Dolejší and Congreve.
#pragma once

#include <hpgoal/estimate/estimator_settings.h>
#include <hpgoal/estimate/eta.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
struct EstimateParts
{
  EtaParts eta;
  /// J_h at u_h and at the reference.
  double value = 0, reference_value = 0;
  /// What inexact enriched solves leave between the theorem's sum and J_h(u+) - J_h(u_h). It is algebraic error, and
  /// is included in eta_A.
  double defect = 0;
};

/// Collective. For each goal, with `reference` in place of the exact solution. The linear error must come from the
/// same reconstruction.
std::vector<EstimateParts> evaluate_parts(Equations &enriched, const LinearError &linear, const Reference &reference,
                                          const EstimatorSettings &settings);
} // namespace hpgoal
