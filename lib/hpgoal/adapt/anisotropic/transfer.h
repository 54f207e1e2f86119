/// \file
/// Internal. Carries a solution from one triangle mesh to an unrelated one.
#pragma once

#include <hpgoal/mesh/remesh/triangle_mesh.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// Collective. Projects `u`, of the layout `from` on `mesh`, onto each owned cell of `to`. A function that both
/// spaces hold is kept to round-off.
Vector transfer(const TriangleMesh &mesh, const BlockLayout &from, const Vector &u, const Space<2> &to);
} // namespace hpgoal
