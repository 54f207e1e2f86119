/// \file
/// Internal. Carries functions to refined or coarsened cells, and cells' data to other ranks.
#pragma once

#include <hpgoal/mesh/leaf.h>
#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// Adds to `result` what the function on leaf `from` contributes to its interpolant on leaf `to`, of which one contains
/// the other. The interpolant matches vertex values and the moments of derivatives, so a continuous function stays so.
template <int dim>
void add_interpolant(const Leaf<dim> &from, const ElementModes &from_element, const double *coefficients,
                     const Leaf<dim> &to, const ElementModes &to_element, Vector &result);

/// Collective. Deals a sequence of blocks, of which each rank holds a stretch, anew so that this rank has `count`.
std::vector<Vector> redistribute(const std::vector<Vector> &blocks, std::size_t count,
                                 const Communicator &communicator);
} // namespace hpgoal
