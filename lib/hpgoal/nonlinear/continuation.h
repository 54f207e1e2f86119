/// \file
/// Internal. A way in for laws on which an iteration cannot start.
#pragma once

#include <hpgoal/nonlinear/equations.h>

namespace hpgoal
{
/// Collective. Solves with a constant in place of each law that depends on u, and then blends the laws back in.
/// Returns a solution of the problem of `forms`, whose penalty it ignores, or nothing if this way fails too.
std::optional<Vector> continue_into_laws(const Forms &forms, Vector u, const LinearSettings &settings);
} // namespace hpgoal
