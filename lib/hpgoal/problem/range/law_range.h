/// \file
/// Internal. Finds how far a law holds, by its poles, the ends of its domain and its turning points.
#pragma once

#include <hpgoal/base/function.h>

namespace hpgoal
{
/// A law as a function of one variable, with the others fixed.
class LawSection
{
public:
  /// The law must outlive it.
  LawSection(const Function &of, Variable along, const std::array<double, n_variables> &others)
      : law(of), variable(along), arguments(others)
  {
  }

  struct Singularity
  {
    /// The last value at which the law is regular.
    double at = 0;
    /// Whether it grows without bound there. Otherwise it just stops being a number, as u^1.5 does at 0.
    bool is_pole = false;
  };

  /// The first one on the way from `start` in the direction of `step`, which is also the typical size of a change.
  std::optional<Singularity> singularity(double start, double step) const;

  /// A pole strictly between the ends that is too strong to have an integral.
  std::optional<double> pole_within(Interval ends) const;

  /// The first place on that way at which `sign` times the law stops rising, if it rises at the start.
  std::optional<double> turning_point(double start, double step, double sign) const;

private:
  double                     at(double value, Variable by = Variable::none) const;
  bool                       may_be_singular(double a, double b) const;
  std::optional<Singularity> singularity_between(double a, double b, double resolution, int &budget) const;

  const Function                 &law;
  Variable                        variable;
  std::array<double, n_variables> arguments;
};
} // namespace hpgoal
