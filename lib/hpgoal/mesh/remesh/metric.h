/// \file
/// Internal. The size, stretch and direction that cells should have at a point.
#pragma once

#include <hpgoal/geometry/cell_map.h>

#include <cmath>

namespace hpgoal
{
/// A symmetric positive definite matrix M. A mesh fits it if every edge e has the length sqrt(e . M e) = 1.
struct Metric
{
  double xx = 0, xy = 0, yy = 0;

  /// For edges of length `along` in the direction of the unit vector, and `across` at right angles to it.
  static Metric stretched(const Point<2> &direction, double along, double across);
  static Metric isotropic(double size) { return stretched({1, 0}, size, size); }
  /// The one in which this triangle is equilateral, with edges of length 1.
  static Metric of_triangle(const std::array<Point<2>, 3> &points);

  double square(const Point<2> &e) const { return xx * e[0] * e[0] + 2 * xy * e[0] * e[1] + yy * e[1] * e[1]; }
  double length(const Point<2> &e) const { return std::sqrt(std::max(square(e), 0.)); }
  double trace() const { return xx + yy; }
  /// The root of the determinant: how much the metric magnifies areas.
  double density() const
  {
    // Beyond a stretch of 1e7 the determinant is round-off.
    return std::sqrt(std::max(xx * yy - xy * xy, 1e-14 * xx * yy));
  }
  /// The same stretch and direction with density 1. The shape of a sum of shapes is their mean, and unlike the mean
  /// of logarithms it does not depend on the coordinates, so a round cell cannot turn a thin one.
  Metric shape() const { return *this * (1 / density()); }

  Metric inverse() const { return Metric{yy, -xy, xx} * (1 / (density() * density())); }
  Metric root() const { return Metric{xx + density(), xy, yy + density()} * (1 / std::sqrt(trace() + 2 * density())); }
  Metric squared() const { return {xx * xx + xy * xy, xy * trace(), yy * yy + xy * xy}; }

  Metric operator+(const Metric &other) const { return {xx + other.xx, xy + other.xy, yy + other.yy}; }
  Metric operator*(double factor) const { return {factor * xx, factor * xy, factor * yy}; }
};

/// The length of an edge whose lengths in the metrics of its ends are these, if the size is linear along it.
double graded_length(double at_start, double at_end);
} // namespace hpgoal
