/// \file
/// Internal. Fits the faces of an untangled mesh to the drawn shape, and halves those that no polynomial can follow.
#pragma once

#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
struct FittedCells
{
  std::vector<ShapedTetrahedron> cells;
  RawMesh                        raw;
  /// Whether the faces are as close as was asked.
  bool is_accurate = false;
};

/// Aims at a mean distance of the curved faces from their surfaces of `accuracy` times their first size. It gives up
/// where halving gains nothing, or would fold a cell.
FittedCells fit_to_shape(DraftMesh &mesh, double accuracy);
} // namespace hpgoal::reading
