/// \file
/// Internal. Finds where the functions of a problem jump or have a kink.
#pragma once

#include <hpgoal/mesh/remesh/triangle_outline.h>

namespace hpgoal
{
/// Tests every function of position in `problem`, whichever region it belongs to. Keeping a mesh line needlessly costs
/// little, and a jump inside cells costs a great deal.
BreakTest data_breaks(const Problem &problem);
} // namespace hpgoal
