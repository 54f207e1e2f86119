/// \file
/// Internal. What it means for the modes of two neighbours to agree on their common face.
#pragma once

#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// Unknowns are named by their places in a vector with ghosts.
struct Traces
{
  /// Two modes of one degree on one vertex, edge or face, or on a part of it.
  struct Pair
  {
    int    first = 0, second = 0;
    double sign = 1;
  };

  /// A mode of the smaller cell at a hanging face, as a combination of the modes of the larger one.
  struct Constraint
  {
    int                                 unknown = 0;
    std::vector<std::pair<int, double>> terms;
  };

  Traces(const BlockLayout &layout, const std::vector<Face> &faces);

  /// The coefficients of a continuous function are equal in these, up to the sign.
  std::vector<Pair> equal;
  /// These differ in size, but belong to one continuous mode.
  std::vector<Pair>       nested;
  std::vector<Constraint> constraints;
  /// Modes of a degree that the neighbour lacks. They are tied to nothing there.
  std::vector<int> unmatched;
};
} // namespace hpgoal
