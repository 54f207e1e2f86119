/// \file
/// Internal. Makes a 2D mesh the section of a body of revolution.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
/// Gives the faces on the axis labels of their own. Throws an InputError if the mesh has a negative radius.
void revolve(CoarseMesh<2> &mesh, const Location &where);
} // namespace hpgoal
