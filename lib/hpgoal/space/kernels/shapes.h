/// \file
/// Internal. The modes of an element at a lattice of reference points.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/base/quadrature.h>
#include <hpgoal/space/element_modes.h>

#include <memory>
#include <tuple>

namespace hpgoal
{
/// The points of a rule, moved to `start + scale * t`. Without a rule it is the single point `start`.
struct Axis
{
  const Rule *rule  = nullptr;
  double      start = 0;
  double      scale = 1;

  bool operator==(const Axis &) const = default;
  bool operator<(const Axis &other) const
  {
    return std::tie(rule, start, scale) < std::tie(other.rule, other.start, other.scale);
  }

  std::vector<double> points() const;
};

/// A lattice, with the first direction fastest. In 2D the third axis is unused.
using Axes = std::array<Axis, 3>;

/// The weights of a lattice on the reference cell or, if an axis has no rule, on that face. A simplex has its collapse.
Column reference_weights(const Axes &axes, Shape shape);

/// A *jet* has a row for each point and 1 + dim columns: a value and its derivatives, or what multiplies them.
/// Derivatives here are by the reference coordinates.
class Shapes
{
public:
  static std::unique_ptr<Shapes> create(const ElementModes &element, const Axes &axes);
  /// For the lattices that recur. The reference stays valid for the life of the program, as the rules must.
  static const Shapes &cached(const ElementModes &element, const Axes &axes);

  virtual ~Shapes() = default;

  /// The jet of the function with these coefficients.
  virtual Columns evaluate(const double *coefficients) const = 0;

  /// Adds to each mode's sum its jet times `factors`, summed over the points.
  virtual void integrate(const Columns &factors, double *sums) const = 0;

  /// Adds to `block(i, j)` the sum over the points of `factors(q, a + (1 + dim) * b)` times entry a of the jet of
  /// mode i times entry b of the jet of mode j.
  virtual void add_matrix(const Columns &factors, Matrix &block) const = 0;

  /// For each point and mode, the mode's jet times `factors`.
  virtual Matrix combine(const Columns &factors) const = 0;

  /// For a lattice on this face, the values of its face modes.
  virtual const Matrix &trace(int face) const = 0;
};

/// The values, or the derivatives, of the one-dimensional modes 0 to `degree`, with a row for each point.
Matrix modes_1d(int degree, const std::vector<double> &points, bool derivative);

/// Column m is what mode m of the interval [start, start + length] contributes to the modes of [0, 1]. One of the two
/// intervals contains the other, and the length may be negative. The interpolant matches the values at the ends and the
/// moments of the derivative.
Matrix interpolation_1d(int degree, double start, double length);
} // namespace hpgoal
