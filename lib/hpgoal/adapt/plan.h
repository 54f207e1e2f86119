/// \file
/// Internal. What becomes of each cell of a mesh with hanging nodes: the choice between h and p, and of how much.
#pragma once

#include <hpgoal/adapt/diagnosis.h>

namespace hpgoal
{
struct Plan
{
  /// The degree of the cell, or of the smallest cells that it is split into.
  int degree = 1;
  /// How often the cell is split. After the first time, only the parts at its focus are.
  int   splits = 0;
  Focus focus{};
  /// The degrees of the *rings*: the parts that the first split, the second and so on leave behind, away from the
  /// focus.
  std::vector<int> ring_degrees;
  /// Whether the cell may merge with its siblings.
  bool coarsen = false;
};

/// Collective. A plan for each owned cell.
template <int dim>
std::vector<Plan> make_plans(const RefinementRequest<dim> &request, const std::vector<Diagnosis> &cells,
                             const AdaptationSettings &settings);
} // namespace hpgoal
