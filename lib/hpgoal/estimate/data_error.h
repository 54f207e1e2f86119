/// \file
/// Internal. Errors of quadrature, round-off and geometry. u_h and u+ share them, so u+ - u_h cannot show them.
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

/// Collective. What the errors of the geometry may change in a sum of integrals over the cells. `sizes` are the
/// integrals of the absolute integrands.
double shape_error(const Forms &forms, const Vector &sizes);

/// Collective. Evaluates a_h and J_h again with the second quadrature rule, that of `check`, and adds the differences
/// to each goal's `data`. Returns each goal's floor.
std::vector<ErrorFloor> check_quadrature(Equations &enriched, const Discretization &check, const Reference &reference,
                                         std::vector<CellErrors> &errors);
} // namespace hpgoal
