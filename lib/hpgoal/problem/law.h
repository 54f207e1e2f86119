/// \file
/// Internal. The material laws and their derivatives at a batch of points.
#pragma once

#include <hpgoal/problem/state.h>

namespace hpgoal
{
/// A function of x, u and s with its derivatives. Those not asked for, or known to be zero, are empty.
struct Derivatives
{
  Column value, by_u, by_s, by_us, by_ss;
};

/// The derivatives up to `order`. They are finite, or this throws a SolveError. Where s = 0 those by s are set to
/// zero: they only ever multiply grad u or its direction.
Derivatives differentiate(const Function &function, const State &state, int order);

/// The integral of mu t dt from 0 to s, given mu's derivatives up to `order` - 1.
Derivatives stored_energy(const Function &law, const State &state, const Derivatives &mu, int order);

/// (c(u) - c(0)) / u, and c'(u) where that is undefined: the coefficient that Kačanov's iteration freezes.
Column secant_slope(const Function &function, const State &state);

} // namespace hpgoal
