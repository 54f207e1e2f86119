/// \file
/// Internal. The weights of the cells for load balancing.
#pragma once

namespace hpgoal
{
/// The time that a quadrilateral or hexahedron of this degree adds to a level, in microseconds on one core. Triangles
/// are cheaper, but in about the same proportions between the degrees.
unsigned cell_cost(int dim, int degree);
} // namespace hpgoal
