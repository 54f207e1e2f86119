/// \file
/// Internal. Splits the estimate over the cells, and extrapolates to what the enriched space misses.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
/// Collective. For each goal, all of CellErrors; `data` and `unseen` are zero.
std::vector<CellErrors> localize(const Equations &enriched, const BlockLayout &small, const LinearError &linear,
                                 const Reference &reference);
} // namespace hpgoal
