/// \file
/// Internal. Climbs to a local maximum of a function on the unit square or cube.
#pragma once

#include <hpgoal/base/dense.h>

#include <functional>

namespace hpgoal
{
/// The values at `middle` plus -1, 0 and 1 times `spacing` each way, with the first direction fastest. A spacing of 0
/// asks for the value at `middle` alone.
using StencilValues = std::function<Column(const Vector &middle, double spacing)>;

/// A trust-region Newton method on differences, so that a narrow ridge does not stall it. `reach` is about how far the
/// maximum may be from `start`, which has a coordinate for each dimension. Returns the place and the value.
std::pair<Vector, double> climb_in_box(const StencilValues &values, Vector start, double reach);

struct SharpTop
{
  Vector place;
  double height = 0;
  /// Whether the height went on growing as the search closed in.
  bool is_pole = false;
  /// How much higher the tip of a cusp may be, since it lies between two numbers.
  double blur = 0;
  /// Whether the function jumps there, so that the search may have stalled short of the top.
  bool is_at_step = false;
};

/// Goes on from the result of climb_in_box() by comparisons alone, which also finds the tip of a cusp or a pole.
SharpTop close_in(const StencilValues &values, Vector place, double height);
} // namespace hpgoal
