/// \file
/// Internal. How fast the coefficients of a function fall with the degree in a cell.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/space/element_modes.h>

namespace hpgoal
{
struct Smoothness
{
  /// The factor by which the gradient's coefficients fall over two degrees. Degrees are taken in pairs, because
  /// symmetry may wipe out every other one.
  double ratio = 0;
  /// The exponent for which coefficients that go as degree^-exponent would have this ratio.
  double exponent = 0;
};

Smoothness measure_smoothness(const ElementModes &element, const double *coefficients);
} // namespace hpgoal
