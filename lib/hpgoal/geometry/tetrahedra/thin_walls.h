/// \file
/// Internal. Bends the edges that cross a thin curved wall, as of a pipe, so that they stay between its two faces.
#pragma once

#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
/// They must bend all at once: to bend only one of them seldom makes its cells better.
void bend_edges_in_thin_walls(DraftMesh &mesh);
} // namespace hpgoal::reading
