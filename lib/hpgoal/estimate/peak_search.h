/// \file
/// Internal. Branch and bound for values of a function that lie outside those sampled.
#pragma once

#include <hpgoal/base/function.h>
#include <hpgoal/mesh/mesh.h>

namespace hpgoal
{
/// Searches a cell, or one of its faces if `face` is not negative. `arguments` fixes all but the position.
/// Returns about the mean, over the cell or face, of the amount by which the function leaves `seen`; 0 unless a point
/// was found where it leaves it by more than `margin`.
template <int dim>
double search_peak(const Function &function, const Mesh<dim> &mesh, int cell, int face, const Intervals &arguments,
                   Interval seen, double margin);
} // namespace hpgoal
