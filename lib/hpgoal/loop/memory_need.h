/// \file
/// Internal. Foresees the memory of a level, so that a run ends with its last result and is not killed.
#pragma once

#include <hpgoal/driver/settings.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// Collective. What all ranks together take at the peak of this level.
template <int dim>
double bytes_for(const Space<dim> &space, const Settings &settings);

/// Collective. Throws OutOfMemory with what the level would need, if the ranks do not have that.
template <int dim>
void require_memory_for(const Space<dim> &space, const Settings &settings);
} // namespace hpgoal
