/// \file
/// Internal. The adaptive algorithm: solve, estimate, decide, adapt.
#pragma once

#include <hpgoal/loop/history.h>
#include <hpgoal/loop/observer.h>

namespace hpgoal
{
/// Collective. Adapts the space until every goal meets its tolerance or a limit is reached. `history` then says which.
/// Throws a SolveError if a level cannot be solved, and Interrupted at a signal or when the time is up.
template <int dim>
void adapt_to_tolerance(const std::shared_ptr<const BoundProblem> &problem, Start<dim> start, const Settings &settings,
                        Adaptor<dim> &adaptor, History &history, Observer<dim> &observer);
} // namespace hpgoal
