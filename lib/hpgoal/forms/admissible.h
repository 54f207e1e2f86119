/// \file
/// Internal. Keeps the solution on the side of a law's poles on which its data lie.
#pragma once

#include <hpgoal/forms/discretization.h>

namespace hpgoal
{
/// A law was replaced beyond this range, so a solution that leaves it does not solve the stated problem.
struct LawLimit
{
  Function law;
  Variable variable = Variable::u;
  Interval range;
  /// Where the law is used: in the cells with one of these labels, or on such boundary faces.
  std::vector<bool> regions, boundaries;
};

/// A discrete solution overshoots where it is not resolved, and so does a step of Newton's method. Beyond a pole, as
/// that of u / (K + u), or a turning point, as that of u^2, it would find solutions that mean nothing, and u^1.5 has no
/// value there at all. So each law is continued harmlessly from a value that the exact solution does not pass.
///
/// Collective. Replaces the problem of the discretization, and returns what has to be checked afterwards.
std::vector<LawLimit> continue_laws(Discretization &discretization, const Communicator &communicator);
} // namespace hpgoal
