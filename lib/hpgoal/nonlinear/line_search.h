/// \file
/// Internal. The damping of a nonlinear step.
#pragma once

#include <hpgoal/nonlinear/equations.h>

namespace hpgoal
{
/// Collective. Moves `iterate` by t times `direction` and returns t, or returns 0 if no t makes progress.
///
/// Where the direction descends, t is near a zero of a_h(u + t d, d), which is the minimum of the energy if the problem
/// has one. Unlike the norm of the residual, that measure does not stall in saturating iron. Otherwise the norm
/// decides. A trial at which a law is not a number counts as too long.
double search_line(const Equations &equations, Iterate &iterate, const Vector &direction);
} // namespace hpgoal
