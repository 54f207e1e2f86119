/// \file
/// Internal. How a curved edge departs from its chord.
#pragma once

#include <hpgoal/geometry/cell_map.h>

namespace hpgoal::reading
{
/// A Chebyshev series on [0, 1] that vanishes at both ends.
class Bulge
{
public:
  /// The parameters at which the edge is to be sampled, from 0 to 1.
  static const std::vector<double> &parameters();

  Bulge() = default;
  /// Leaves out the terms that are lost in `round_off`.
  Bulge(const std::vector<Point<3>> &samples, double round_off);

  bool is_straight() const { return coefficients.empty(); }
  int  degree() const { return std::max<int>(1, coefficients.size() - 1); }
  /// False if the edge is not smooth, or too long for one polynomial.
  bool has_converged() const { return degree() <= 14; }
  /// The largest departure as a share of the chord.
  double height() const { return relative_height; }

  Point<3> operator()(double t) const;

private:
  std::vector<Point<3>> coefficients;
  double                relative_height = 0;
};
} // namespace hpgoal::reading
