/// \file
/// Internal. The interior penalty and the weights of the averages on faces.
#pragma once

#include <hpgoal/forms/discretization.h>

#include <set>

namespace hpgoal
{
/// The penalty and the weights follow from one bound for each cell on the slope |d(mu grad u) / d(grad u)| of the flux.
/// The bounds are fixed during a step, so the Jacobian is exact. A nonlinear solver calls raise_for() between its
/// steps. The constructor and raise_for() are collective.
class Penalty
{
public:
  struct OnFace
  {
    /// The weights of the two sides in the average {.}.
    std::array<double, 2> weights{1, 0};
    double                gamma = 0;
  };

  /// The bounds leave room for the gradient of u to halve or to double.
  Penalty(const Discretization &discretization, const BlockLayout &layout, const Vector &u);

  /// A continuous space has a penalty only on some faces. Newton's method needs no bound in the other cells.
  enum class Watch
  {
    all_cells,
    penalized_cells
  };

  /// Raises the bounds if u has outgrown them in a watched cell, and returns whether it did.
  bool raise_for(const Discretization &discretization, const BlockLayout &layout, const Vector &u,
                 Watch watch = Watch::all_cells);

  OnFace on(const FacePoints &face) const;
  double bound(int cell) const { return bounds[cell]; }
  /// The largest slope in the cell at the last u that changed the bounds.
  double slope(int cell) const { return slopes[cell]; }
  /// Whether a law that depends on u vanishes, or is not finite, in a whole region.
  bool is_degenerate() const { return degenerate; }

  /// Where nothing fixes the level of u, the alpha of the term that makes its mean 0.
  double on_mean() const { return mean_factor; }

private:
  Vector bounds, slopes;
  bool   degenerate  = false;
  double mean_factor = 0;
  /// The boundary faces on which the diffusion is infinite, each as a cell and its face.
  std::set<std::pair<int, int>> singular_faces;
};

/// Collective. The geometric mean of the slopes of the laws that depend on u, or 0 if none is positive and finite.
double typical_slope(const Discretization &discretization, const BlockLayout &layout, const Vector &u);
} // namespace hpgoal
