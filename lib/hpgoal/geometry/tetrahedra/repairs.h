/// \file
/// Internal. The local changes that untangle a mesh. Each is made only if it lowers the badness of its cells.
#pragma once

#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
/// A change must lower the badness by this much, and a new node by more, since it adds cells.
inline constexpr double least_repair_gain = 0.003, gain_for_new_node = 0.05;

/// Moves a node, if both ends are the same, or bends an edge. That must be free to move in a region or on a plane.
/// These all return whether the mesh has changed.
bool move_to_best_place(DraftMesh &mesh, const DraftMesh::Ends &at);
/// The best way to take out one of the cell's edges or faces, by joining a node next to it to the others.
bool flip_best(DraftMesh &mesh, unsigned cell);
/// The best new node, in the cell or on one of its edges.
bool add_best_node(DraftMesh &mesh, unsigned cell);
} // namespace hpgoal::reading
