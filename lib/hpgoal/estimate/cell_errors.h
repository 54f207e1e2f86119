/// \file
/// Internal. Where the error of one goal comes from, and how smooth the solutions are there.
#pragma once

#include <hpgoal/base/dense.h>

namespace hpgoal
{
/// Each member has an entry for each owned cell. Errors are in the units of the goal, and only `eta` has a sign.
struct CellErrors
{
  /// The cell's indicator: the terms of (rho(z+) + rho*(u+)) / 2 that belong to the modes that the enriched space adds
  /// in this cell. rho and rho* are the primal and the adjoint residual, and u+ and z+ the enriched solutions.
  Vector eta;
  /// The sum of the absolute values of those terms, in which no mode can cancel another.
  Vector size;
  /// The saturation error: what the enriched space itself misses, extrapolated from the decay of the coefficients.
  Vector tail;
  /// The error of the quadrature, and of features of the data that no quadrature point has seen.
  Vector data;
  /// Not zero where the data has an unseen feature so large that the cell must be split whatever its other errors.
  Vector unseen;
  /// A generous estimate of the error that one degree less would add.
  Vector lowering;

  /// The factor by which one more degree is expected to reduce the error.
  Vector decay;
  /// The error is taken to fall like (p + 1/2)^-exponent. At a point where the solution and the adjoint behave as r^a
  /// and r^b, the exponent is 2 (a + b).
  Vector exponent;
  /// Not zero where the data of the equation jump inside the cell.
  Vector cut;
  /// The part of the tail that comes from the decay alone, in a cell that has no known cause for a singularity.
  Vector smooth_tail;

  /// What adaptation should reduce.
  Vector indicators() const
  {
    // `size` stands in where `eta` is small by cancellation. The tail and the data error count more than twice in
    // the error bar, and so they weigh the most here.
    constexpr double of_eta = 0.5, of_size = 0.25, of_extrapolated = 2;
    return of_eta * eta.cwiseAbs() + of_size * size + of_extrapolated * tail + of_extrapolated * data;
  }
};
} // namespace hpgoal
