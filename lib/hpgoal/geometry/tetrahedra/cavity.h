/// \file
/// Internal. Gives a folded cell a new node from which its bent face can be seen whole, as Bowyer and Watson do for
/// straight cells: those in the way are taken out, and the walls of the cavity are joined to the node.
#pragma once

#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
/// Tries several places, and takes the best if it lowers the badness by `least_gain`. Returns whether it has.
bool refill_cavity(DraftMesh &mesh, unsigned cell, double least_gain);
} // namespace hpgoal::reading
