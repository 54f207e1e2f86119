/// \file
/// Internal. The metric and the degrees that reach an error with the fewest unknowns.
#pragma once

#include <hpgoal/adapt/anisotropic/cell_model.h>

namespace hpgoal
{
struct PlanLimits
{
  /// The sum of indicators to aim for, over the present sum.
  double reduction = 0;
  /// These bounds on the DoFs of the next mesh take precedence over `reduction`.
  double fewest_dofs = 0, most_dofs = 0;
  /// The user's limit takes precedence over all else.
  double allowed_dofs  = 0;
  int    lowest_degree = 1, highest_degree = 1;
};

struct NextMesh
{
  TriangleMesh     mesh;
  std::vector<int> degrees;
};

/// The smallest cells that the coordinates at `x` can describe well.
double smallest_size(const Point<2> &x);

/// Each cell takes the area, stretch and degree that minimize error + price * DoFs. The price is the same everywhere,
/// and is set by the limits.
NextMesh plan_next_mesh(const TriangleMesh &mesh, const std::vector<CellModel> &models, PlanLimits limits);
} // namespace hpgoal
