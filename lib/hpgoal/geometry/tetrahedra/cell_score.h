/// \file
/// Internal. How far a bent tetrahedron is from folding, and the move of a node or an edge that helps it most.
#pragma once

#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
/// The least determinant of a cell's Jacobian over its largest: 1 if it is straight, and negative if it is folded.
double distortion_of(const DraftMesh &mesh, const DraftMesh::Nodes &cell);
/// What untangling minimizes, summed over the cells. It is 0 for a good cell, and above 1 for a folded one. A sliver
/// has some too, so that no repair makes one.
double badness_of(const DraftMesh &mesh, const DraftMesh::Nodes &cell);

/// Moves the node `first` if the two are the same. Otherwise it adds a parabola to the bend of their edge.
struct Move
{
  DraftMesh::Ends at;
  /// If not zero, the move must be at right angles to this unit vector.
  Point<3> normal{};
  Point<3> by{};
  /// Of the cells after the move, and how much less that is than before.
  double badness = 0, gain = 0;
};

/// Fills in the rest, for the cells that the move changes.
Move best_move(const DraftMesh &mesh, Move move, const std::vector<DraftMesh::Cell> &cells);
} // namespace hpgoal::reading
