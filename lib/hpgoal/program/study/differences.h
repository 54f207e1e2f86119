/// \file
/// Internal. Derivatives of several functions of one number, by central differences with a checked step.
#pragma once

#include <hpgoal/base/dense.h>

#include <functional>

namespace hpgoal
{
struct Differentiated
{
  std::function<Column(double)> values_at;
  /// The argument, the values there, and their round-off.
  double argument = 0;
  Column values, noise;
  /// Whether `values` is so close to what values_at() would give that it shows the curvature.
  bool shows_curvature = true;
};

struct Slopes
{
  /// Not a number where a function jumps. At a kink it is the mean of both sides.
  Column values;
  double step = 0;
};

/// Mostly from two evaluations. The step shrinks if a function bends within it, and grows if an argument near 0 changes
/// too few digits.
Slopes slopes_of(const Differentiated &functions);

Column central_difference(const std::function<Column(double)> &values_at, double argument, double step);
} // namespace hpgoal
