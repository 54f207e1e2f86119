/// \file
/// Internal. The error of layers that are so much thinner than their cells that no added degree notices them.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
/// Collective. Adds to each goal's tail what such layers hide: in the jumps of u+, and at the boundary.
void allow_for_thin_layers(const Forms &forms, const Reference &reference, std::vector<CellErrors> &errors);
} // namespace hpgoal
