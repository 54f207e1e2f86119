/// \file
/// Internal. Ties points of a mesh to the drawing, so that they can follow when its constants change.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
/// Lengths are those of the scaled mesh.
struct Anchor
{
  Point<3> x{};
  /// It is tied to the entity of the lowest dimension, from `dim` on, that lies within this distance.
  double reach = 0;
  /// -1 if there is none.
  int dim = 0, tag = 0;
  /// On a curve, the share of its parameter's range. On a surface, the parameters, where it has this normal.
  Point<2> parameters{};
  Point<3> normal{};
};

/// Collective. Runs the script, and ties each anchor. Its `x` moves onto the entity.
void tie_to_drawing(std::vector<Anchor> &anchors, const MeshSource &source, const Communicator &communicator);

/// Collective. How far the point of each anchor moves in another drawing of the same script.
std::vector<Point<3>> moves_of(const std::vector<Anchor> &anchors, const MeshSource &changed,
                               const Communicator &communicator);
} // namespace hpgoal
