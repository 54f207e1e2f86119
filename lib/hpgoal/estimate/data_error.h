/// \file
/// Internal. The errors that both spaces share, and that their difference therefore cannot show.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
/// Errors of one goal that no refinement removes.
struct ErrorFloor
{
  double round_off = 0;
  /// From the distance between the mesh's boundary and the shape that the user drew.
  double shape = 0;
};

/// Collective. Evaluates the equation and the goals again with the rules of `check`, and adds the differences to each
/// goal's `data`.
std::vector<ErrorFloor> check_quadrature(Equations &enriched, const Discretization &check, const Reference &reference,
                                         std::vector<CellErrors> &errors);
} // namespace hpgoal
