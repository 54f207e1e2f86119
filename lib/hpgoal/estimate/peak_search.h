/// \file
/// Internal. Branch and bound for values of a function that lie outside those sampled.
#pragma once

#include <hpgoal/base/function.h>
#include <hpgoal/mesh/mesh.h>

namespace hpgoal
{
struct Peak
{
  double mean = 0;
  /// The lowest value seen over the lowest value found, if both are positive.
  double depth_factor = 1;
};

/// Searches a cell, or its face if `face` is not negative, for values outside the sampled range `seen`. `arguments`
/// fixes all variables but the position. Returns a rough mean over the cell or face of the distance from that range, or
/// 0 if no point was found where the distance exceeds `margin`. The search keeps the share `clearances[f]` of the cell
/// away from its face f.
template <int dim>
Peak search_peak(const Function &function, const Mesh<dim> &mesh, int cell, int face, const Intervals &arguments,
                 Interval seen, double margin, const std::array<double, 6> &clearances);

/// The same within the interval that `arguments` gives to one variable. It fixes all others.
Peak search_peak_along(const Function &function, Variable variable, const Intervals &arguments, Interval seen,
                       double margin);
} // namespace hpgoal
