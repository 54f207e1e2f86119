/// \file
/// Internal. Conductors on which u is an unknown constant V, and whose total flux is given.
///
/// Their faces have the terms of a Dirichlet value. V is the one for which the numerical flux has that total, so it is
/// a function of u and no further unknown. The matrix gains a dense part of rank one for each conductor.
#pragma once

#include <hpgoal/forms/forms.h>
#include <hpgoal/problem/flux.h>

namespace hpgoal
{
/// Collective. The solution `u`, with its values on the conductors.
Field solution_field(const Forms &forms, const Vector &u);

/// A column for each conductor.
struct FloatingSlopes
{
  /// The derivative of V by each mode.
  Matrix of_value;
  /// The derivative of a_h(u, v) by V, for each mode v.
  Matrix by_value;
};

/// The flux that a linearization has at these points.
using LinearizedFlux = std::function<Flux(const Points &, const State &)>;

/// Collective. Without `flux_at`, they are the true derivatives.
FloatingSlopes floating_slopes(const Forms &forms, const Field &u, const LinearizedFlux &flux_at = {},
                               bool frozen = false);
} // namespace hpgoal
