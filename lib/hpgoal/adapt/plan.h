/// \file
/// Internal. What becomes of each cell of a mesh that is refined by splitting: the choice between h and p, and of how
/// much.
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
  /// focus. A tetrahedron is split in all directions, and has rings only if it is graded toward a singular edge
  /// instead.
  std::vector<int> ring_degrees;
  /// Whether the cell may merge with its siblings.
  bool coarsen = false;
};

/// A plan with the error and the DoFs that are predicted for it.
struct Forecast
{
  Plan   plan;
  double error = 0, dofs = 0;
};

/// Knows what each way of refining a kind of cell gains and costs.
class Planner
{
public:
  virtual ~Planner() = default;

  /// The plan with the least `error + price * dofs`. By the end of the run the price will have fallen by the factor
  /// `remaining`. A cell merges or loses a degree only if that would pay even at this final price.
  virtual Forecast best(const Diagnosis &cell, double price, double remaining) const = 0;
  /// One split or one more degree.
  virtual Plan single_step(const Diagnosis &cell) const = 0;
  /// Forecasts are poor far from where they were made, so one level multiplies the DoFs by at most this.
  virtual double most_growth() const = 0;
};

/// Collective. A plan for each owned cell.
template <int dim>
std::vector<Plan> make_plans(const RefinementRequest<dim> &request, const std::vector<Diagnosis> &cells,
                             const Planner &planner, const AdaptationSettings &settings);
} // namespace hpgoal
