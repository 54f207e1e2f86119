/// \file
/// Internal. The geometry of one segment or arc.
#pragma once

#include <hpgoal/problem/femm/file.h>

namespace hpgoal::femm
{
/// It turns by `angle` radians on its way, anticlockwise if that is positive. A segment has 0.
struct Curve
{
  Curve(Place start, Place end, double turn) : from(start), to(end), angle(turn) {}
  Curve(const Line &line, const std::vector<Node> &nodes)
      : Curve(nodes[line.from].place, nodes[line.to].place, line.angle)
  {
  }

  Curve  reversed() const { return {to, from, -angle}; }
  double length() const;
  /// Of an arc.
  Place centre() const;
  /// The point at this share of the way.
  Place at(double share) const;
  /// The share of the way to a point that lies on the curve, apart from its ends.
  std::optional<double> share_of(Place place, double tolerance) const;

  /// The angle that it covers as seen from a point.
  double angle_seen_from(Place place) const;
  /// What it adds to the area to the left of a closed walk, and to the integral of 1/x over that area.
  double area_term(Place origin) const;
  double inverse_radius_term() const;

  Place  from, to;
  double angle;
};
} // namespace hpgoal::femm
