/// \file
/// Internal. The choice between more degrees, halving and grading for one tetrahedron.
#pragma once

#include <hpgoal/adapt/plan.h>

namespace hpgoal
{
/// Each layer of a graded mesh is this share of the way from the singular edge to the layer before. A lower ratio
/// needs fewer layers, of higher degree.
inline constexpr double grading_ratio = 0.25;

/// A plan that grades has a degree for each ring, and `degree` for what is left at the edge.
class TetrahedronPlanner final : public Planner
{
public:
  explicit TetrahedronPlanner(const AdaptationSettings &settings) : adapts_degree(settings.adapts_degree()) {}

  Forecast best(const Diagnosis &cell, double price, double remaining) const override;
  Plan     single_step(const Diagnosis &cell) const override;
  double   most_growth() const override { return 5; }

private:
  /// A forecast with its cost.
  struct Option;

  int    highest_degree(const Diagnosis &cell) const;
  Option graded(const Diagnosis &cell, int layers, double price) const;

  bool adapts_degree;
};

/// The modes of a tetrahedron. The time that it takes is about in proportion.
constexpr double tetrahedron_dofs(int degree)
{
  return (degree + 1) * (degree + 2) * (degree + 3) / 6.;
}
} // namespace hpgoal
