/// \file
/// Internal. A curve of Gmsh's current model, to the last digit.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>
#include <hpgoal/geometry/gmsh/bulge.h>

namespace hpgoal::reading
{
class Curve
{
public:
  explicit Curve(int curve_tag);

  /// True for a line, and for a curve that is known only by its mesh.
  bool is_straight() const { return straight; }

  Point<3> operator()(double t) const;

  /// The arc between two parameters.
  Bulge bulge(const std::array<double, 2> &span, double round_off) const;

  /// An upper bound of the distance from a point near the given span.
  double distance(const Point<3> &x, const std::array<double, 2> &near) const;

  /// The share of the range of its parameter at which it is nearest to a point.
  double share_nearest_to(const Point<3> &x) const;

  /// Sets Element::span for the lines of Gmsh's present mesh of this curve.
  void find_spans(RawMesh &mesh) const;

  /// The parameters at which the polynomials of a spline join. None if there are very many.
  std::vector<double> knots(double round_off) const;

  /// Changes Gmsh's present mesh of this curve, so that it has nodes at these parameters.
  void insert_nodes(const std::vector<double> &wanted) const;

private:
  double closest(const Point<3> &x, const std::array<double, 2> &range, int n_samples) const;
  /// The nodes between the ends, with their parameters.
  std::map<Point<3>, double> inner_nodes() const;

  int                   tag;
  bool                  straight = false;
  std::array<double, 2> ends{};
};
} // namespace hpgoal::reading
