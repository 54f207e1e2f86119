/// \file
/// Internal. The derivatives of one order of a polynomial on a triangle, and the error that they cause on other cells.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/space/element_modes.h>

#include <complex>

namespace hpgoal
{
using Complex = std::complex<double>;

/// The map w -> sqrt(1 + |skew|^2) w + skew conj(w) of the complex plane. It keeps areas, and makes a circle an
/// ellipse of aspect ratio exp(2 asinh |skew|).
struct Stretch
{
  Complex skew;

  double  scale() const { return std::sqrt(1 + std::norm(skew)); }
  Complex operator()(Complex w) const { return scale() * w + skew * std::conj(w); }
};

/// The terms of one order k, as a sum of a_j w^j conj(w)^(k - j) in the plane where the cell is the equilateral
/// triangle 0, 1, exp(i pi / 3). They come from the L2 projection, so they hold mean derivatives over the cell.
class LeadingTerms
{
public:
  /// `order` is at least 2 and at most the degree of the element.
  LeadingTerms(const ElementModes &element, const double *coefficients, int order);

  /// The root mean square of what degree k - 1 misses of these terms, on the stretched cell. It is a mean over the
  /// rotations of the equilateral triangle, among which the remesher does not choose.
  double error(const Stretch &stretch) const;

private:
  std::vector<Complex> terms;
  /// For each j, the mean square of what is missed of w^j conj(w)^(k - j).
  const Vector *weights;
};
} // namespace hpgoal
