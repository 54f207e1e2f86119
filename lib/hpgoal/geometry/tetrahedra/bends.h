/// \file
/// Internal. How the edges and faces of a tetrahedron depart from straight ones, and the cell that they give.
#pragma once

#include <hpgoal/geometry/bezier.h>

#include <functional>

namespace hpgoal::reading
{
/// With the barycentric coordinates a and b of its ends, an edge moves the points of every cell around it by
/// a b sum_k c_k (b - a)^k. That is Szabo's blending: it vanishes on the faces without the edge.
struct EdgeBend
{
  std::vector<Point<3>> coefficients;
  /// How far the edge lies from its curve or surface.
  double error = 0;

  int      degree() const { return static_cast<int>(coefficients.size()) + 1; }
  Point<3> operator()(double a, double b) const;
};

/// What a face adds to its edges' bends: a b c times a polynomial in b - a and c - (a + b) / 2, by rising degree.
struct FaceBend
{
  std::vector<Point<3>> coefficients;
  int                   degree = 1;
  double                error  = 0;

  Point<3> operator()(double a, double b, double c) const;
};

/// Moves points onto a surface.
using Projection = std::function<void(std::vector<Point<3>> &)>;

/// A share of the length of an edge. No fit gets closer than the rounding of the coordinates.
double fitting_tolerance(const Point<3> &from, const Point<3> &to, double share);

/// These fits raise the degree until the error is below `tolerance`, or stops falling.
/// `curve` gives the points at shares of the way from one end of the edge to the other.
EdgeBend fit_to_curve(const Point<3> &from, const Point<3> &to,
                      const std::function<std::vector<Point<3>>(const std::vector<double> &)> &curve, double tolerance);
EdgeBend fit_to_surface(const Point<3> &from, const Point<3> &to, const Projection &project, double tolerance);
/// The edges are (0, 1), (0, 2) and (1, 2).
FaceBend fit_to_surface(const std::array<Point<3>, 3> &corners, const std::array<const EdgeBend *, 3> &edges,
                        const Projection &project, double tolerance);

/// The edges are in the order of `tetrahedron_edges`, and face k lies opposite vertex k. Null stands for no bend.
CellMap<3> bent_tetrahedron(const std::array<Point<3>, 4> &vertices, const std::array<const EdgeBend *, 6> &edges,
                            const std::array<const FaceBend *, 4> &faces);
} // namespace hpgoal::reading
