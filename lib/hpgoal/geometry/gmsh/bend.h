/// \file
/// Internal. Bending the straight elements that Gmsh makes onto the curves and surfaces of its model.
#pragma once

#include <hpgoal/geometry/assembly/shape.h>

namespace hpgoal::reading
{
enum class Accuracy
{
  /// Enough to judge the quality of the cells, and without CellShape::errors.
  draft,
  full
};

struct BentMesh : ShapedMesh
{
  /// For each element, the largest Bulge::height() of its edges.
  std::vector<double> bulges;
};

/// Splits as split() does. `raw` must hold the elements on all curves and surfaces, with their entities.
BentMesh bend_to_model(RawMesh raw, bool always_split, Accuracy accuracy);
} // namespace hpgoal::reading
