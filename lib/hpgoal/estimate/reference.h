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
  /// For each goal, -a_h(u, z), which J_h(u) lacks if u comes from local problems. Empty otherwise.
  std::vector<double> corrections;

  bool is_solved() const { return !unfinished.empty(); }
};

/// Returns u_h and z_h plus the errors of the linearized problems.
Reference linear_reference(const LinearError &linear);

/// The same for a fit on patches, to steer remeshing. At a singularity such a fit takes its added modes from the
/// smooth neighbours, and they come out far too small. So they are scaled up to the size that the residual proves.
/// The residual also holds algebraic error, which would cause needless splits where cells cannot merge again.
Reference remeshing_reference(const Equations &enriched, const BlockLayout &small, const LinearError &fitted);

/// Collective. Solves the enriched problem by Newton's method, with the adjoints of its derivative. `linear` must be
/// that of the derivative at u_h, which makes it the first step. If the iteration fails, gives linear_reference().
Reference enriched_reference(Equations &enriched, const LinearError &linear);

/// Collective. The same with a LocalSolver for `enriched`, and only a few steps. Local problems leave the smooth part
/// of the error in u and in z. The corrected value J_h(u) - a_h(u, z) is off only by the product of the two.
Reference local_reference(Equations &enriched, const LinearError &linear);
} // namespace hpgoal
