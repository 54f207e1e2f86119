/// \file
/// Internal. Carries a function over to the parts of its tetrahedra.
#pragma once

#include <hpgoal/mesh/tetrahedron_splitter.h>
#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// Collective. `origins` has an entry for each cell of `to`, on all ranks. Degrees that a cell lacks are dropped.
Vector transfer_to_parts(const BlockLayout &from, const Vector &u,
                         const std::vector<TetrahedronSplitter::Origin> &origins, const BlockLayout &to);
} // namespace hpgoal
