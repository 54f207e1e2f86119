/// \file
/// Internal. Checks that a solution and its goals mean something, however accurate they are.
#pragma once

#include <hpgoal/forms/admissible.h>
#include <hpgoal/forms/forms.h>

namespace hpgoal
{
/// Collective. Throws a SolveError if the diffusion is negative at the boundary values, which needs no solution.
void check_boundary_values(const Discretization &discretization, const Communicator &communicator);

// A discrete solution breaks every rule a little where it is not resolved. So a fault counts only if it is much larger
// than the difference between u_h and u+ in its cell. Both are given in the enriched space, that of `forms`.

/// Collective. Throws a SolveError if the diffusion is negative at the solution, if the flux falls with the gradient,
/// or if the solution leaves the range in which a law holds.
void check_laws(const Forms &forms, const std::vector<LawLimit> &limits, const Vector &u_h, const Vector &u);

/// Collective. For a goal at a point or on faces where materials meet, half the difference between its values on the
/// two sides; it reports their mean. Throws an InputError if that is surely more than `tolerance`.
double check_single_value(const Forms &forms, std::size_t goal, const Vector &u_h, const Vector &u, double tolerance);
} // namespace hpgoal
