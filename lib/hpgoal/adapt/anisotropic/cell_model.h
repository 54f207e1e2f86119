/// \file
/// Internal. How each cell's share of the goal error would change with its stretch and degree.
#pragma once

#include <hpgoal/adapt/anisotropic/leading_terms.h>
#include <hpgoal/mesh/remesh/metric.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>
#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// The error of a cell K of degree p is taken to be a multiple of (p + 1)^2 tr(M) |K| e(u) e(z). Here e(u) and e(z) are
/// the interpolation errors of the solution and the adjoint, and (p + 1)^2 tr(M), with the cell's metric M, turns them
/// into errors of gradients. The indicator gives the multiple, which holds the coefficients of the equation.
///
/// Errors and rates are rounded coarsely, so that round-off, which depends on the ranks, almost never changes a mesh.
struct CellModel
{
  struct Option
  {
    /// The logarithm of the error with this degree at its best stretch, over the present error, at the same area.
    double log_gain = 0;
    /// The metric of density 1 with that stretch.
    Metric shape;
    /// The logarithm of the aspect ratio of the new cell, seen from the present one.
    double log_stretch = 0;
  };

  int    degree    = 0;
  double indicator = 0;
  /// Whether it must become smaller whatever its indicator.
  bool must_shrink = false;
  /// (p + 1)^2 tr(M) |K| e(u) e(z).
  double product = 0;
  /// The power of the size with which the error would fall if the cell had a singularity at a vertex.
  double singular_rate = 0;
  /// For one degree less, the same, and one more.
  std::array<Option, 3> options;
};

/// A goal's enriched adjoint solution, and its indicators for the owned cells in units that all goals share.
struct GoalWeights
{
  const Vector *adjoint = nullptr;
  Vector        indicators;
};

/// Collective. The models of all triangles. `u` and the adjoints belong to `enriched`, whose degrees exceed those of
/// `layout`. Where they do so by only one, the next order of derivatives is extrapolated from their decay.
std::vector<CellModel> model_cells(const TriangleMesh &mesh, const BlockLayout &layout, const BlockLayout &enriched,
                                   const Vector &u, const std::vector<GoalWeights> &goals, const Vector &unseen);

/// A positive number rounded to a few percent.
double coarsely_rounded(double value);
} // namespace hpgoal
