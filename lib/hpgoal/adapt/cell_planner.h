/// \file
/// Internal. The choice between h and p for one cell, at a given price for each DoF.
#pragma once

#include <hpgoal/adapt/plan.h>

namespace hpgoal
{
/// For quadrilaterals and hexahedra.
class CellPlanner final : public Planner
{
public:
  CellPlanner(int dimension, const AdaptationSettings &settings);

  Forecast best(const Diagnosis &cell, double price, double remaining) const override;
  Plan     single_step(const Diagnosis &cell) const override;
  double   most_growth() const override { return 2.5; }

private:
  double   dofs(int degree) const { return std::pow(degree + 1, dim); }
  bool     wants_degrees(const Diagnosis &cell) const;
  Forecast raise(const Diagnosis &cell, int by) const;
  Forecast split(const Diagnosis &cell, int splits, double price) const;
  /// For a cell that is not refined, chooses between one degree less, merging with its siblings, and no change.
  Forecast lower_or_merge(const Diagnosis &cell, double final_price) const;

  int  dim;
  bool adapts_degree;
  int  min_degree;
};
} // namespace hpgoal
