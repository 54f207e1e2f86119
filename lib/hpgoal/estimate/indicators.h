/// \file
/// Internal. Splits the estimate over the cells, and extrapolates to what the enriched space misses.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
/// Collective. Fills in CellErrors for each goal, but leaves `data` and `unseen` at zero. No owned cell is taken to be
/// smoother than its entry of `known_exponents`.
std::vector<CellErrors> localize(const Equations &enriched, const BlockLayout &small, const LinearError &linear,
                                 const Reference &reference, const Vector &known_exponents);
} // namespace hpgoal
