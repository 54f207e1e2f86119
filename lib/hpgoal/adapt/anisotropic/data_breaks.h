/// \file
/// Internal. Finds where the functions of a problem jump or have a kink.
#pragma once

#include <hpgoal/mesh/remesh/triangle_outline.h>

namespace hpgoal
{
/// The test for every function of position in `problem`, whichever region it belongs to: a line kept in vain costs
/// little, and a jump inside cells a great deal.
BreakTest data_breaks(const Problem &problem);
} // namespace hpgoal
