/// \file
/// Internal. Checks that the sources balance where nothing fixes the level of u.
#pragma once

#include <hpgoal/nonlinear/equations.h>

namespace hpgoal
{
/// Collective. Throws an InputError if the imbalance is surely more than the errors of this level explain. The term of
/// the mean takes up what is left, as an even sink.
///
/// `u` solves the enriched equations, and `u_h` is in their space. `check` has the second quadrature rule, and
/// `hidden_sources` is what both rules may miss.
void check_balance(const Equations &enriched, const Discretization &check, const Vector &u_h, const Vector &u,
                   double hidden_sources);
} // namespace hpgoal
