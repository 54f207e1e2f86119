/// \file
/// Internal. Foresees the memory of a level, so that a run ends with its last result and is not killed.
#pragma once

#include <hpgoal/driver/settings.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// The peak of this rank while it solves the level with multigrid, which takes over where factors would not fit.
/// That is right to about a quarter.
template <int dim>
double bytes_of_level(const Space<dim> &space, const Settings &settings);

/// Collective. Throws OutOfMemory with what the level would need, if the ranks do not have that.
template <int dim>
void require_memory_for(const Space<dim> &space, const Settings &settings);
} // namespace hpgoal
