/// \file
/// Internal. What stands in for the exact solution and its adjoints.
#pragma once

#include <hpgoal/estimate/linear_error.h>

namespace hpgoal
{
/// The theorem needs the exact u and z. These functions of the enriched space, called u+ and z+, take their place.
struct Reference
{
  Vector              u;
  std::vector<Vector> z;
  /// For each goal, a bound on what more steps would change in J_h(u). Empty unless u solves the enriched problem.
  std::vector<double> unfinished;

  bool is_solved() const { return !unfinished.empty(); }
};

/// Returns u_h and z_h plus the errors of the linearized problems.
Reference linear_reference(const LinearError &linear);

/// Collective. Solves the enriched problem by Newton's method, with the adjoints of its derivative. `linear` must be
/// that of the derivative at u_h, which makes it the first step. If the iteration fails, gives linear_reference().
Reference enriched_reference(Equations &enriched, const LinearError &linear);
} // namespace hpgoal
