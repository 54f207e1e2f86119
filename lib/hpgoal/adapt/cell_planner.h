/// \file
/// Internal. The choice between h and p for one cell, at a given price for each DoF.
#pragma once

#include <hpgoal/adapt/plan.h>

namespace hpgoal
{
/// A plan with the error and the DoFs that are predicted for it.
struct Forecast
{
  Plan   plan;
  double error = 0, dofs = 0;
};

class CellPlanner
{
public:
  CellPlanner(int dimension, const AdaptationSettings &settings);

  /// The plan with the least `error + price * dofs`. By the end of the run the price will have fallen by the factor
  /// `remaining`. A cell merges or loses a degree only if that would pay even at this final price.
  Forecast best(const Diagnosis &cell, double price, double remaining) const;
  /// One split or one more degree.
  Plan single_step(const Diagnosis &cell) const;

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
