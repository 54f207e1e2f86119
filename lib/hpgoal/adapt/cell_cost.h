/// \file
/// Internal. The weights of the cells for load balancing.
#pragma once

namespace hpgoal
{
/// The time that a quadrilateral or hexahedron of this degree adds to a level, in microseconds on one core.
unsigned cell_cost(int dim, int degree);
} // namespace hpgoal
