#include <hpgoal/base/errors.h>
#include <hpgoal/program/study/differences.h>

namespace hpgoal
{
namespace
{
using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

/// The first step is this share of the argument, or this much if that is 0. Round-off and curvature then cost the
/// difference about equally many digits.
constexpr double first_step = 1e-5;
/// A change of less than this share of a value has few digits. An argument below `near_zero` may be the cause.
constexpr double slight_change = 1e-9, near_zero = 1e-3;
/// A step is short enough if the slopes to its two sides, or those of two steps, differ by this share.
constexpr double agreement       = 4e-4;
constexpr double shrinking       = 30;
constexpr int    most_shrinkings = 4;

Slopes slopes_from(const Differentiated &f, double step)
{
  const Column below = f.values_at(f.argument - step), above = f.values_at(f.argument + step);
  Slopes       slopes{(above - below) / ((f.argument + step) - (f.argument - step)), step};
  if (!f.shows_curvature)
    return slopes;

  Flags is_open = (above + below - 2 * f.values).abs() >
                  agreement / 2 * (above - below).abs() + slight_change * f.values.abs() + f.noise;
  // The error falls with the square of the step, so two steps extrapolate to none.
  Column last = slopes.values;
  for (int round = 0; round < most_shrinkings && is_open.any(); ++round)
    {
      step /= shrinking;
      const Column finer  = central_difference(f.values_at, f.argument, step);
      const Column change = (finer - last).abs();
      // What differs only by round-off keeps the longer step.
      is_open       = is_open && change > f.noise / step;
      slopes.values = is_open.select(finer + (finer - last) / (shrinking * shrinking - 1), slopes.values);
      last          = finer;

      slopes.step = is_open.any() ? step : slopes.step;
      is_open     = is_open && change > agreement * finer.abs();
    }
  slopes.values = is_open.select(NAN, slopes.values);
  return slopes;
}
} // namespace

Column central_difference(const std::function<Column(double)> &values_at, double argument, double step)
{
  const Column below = values_at(argument - step), above = values_at(argument + step);
  return (above - below) / ((argument + step) - (argument - step));
}

Slopes slopes_of(const Differentiated &functions)
{
  const double size           = std::abs(functions.argument);
  Slopes       slopes         = slopes_from(functions, first_step * (size > 0 ? size : 1));
  const Flags  has_few_digits = slopes.values.abs() * slopes.step < slight_change * functions.values.abs();
  if (size == 0 || size >= near_zero || !functions.shows_curvature || !has_few_digits.any())
    return slopes;

  // A size of 1e-6 may be a natural one, which a longer step would make negative. So that step counts only where it
  // fits the first.
  try
    {
      const Slopes longer = slopes_from(functions, first_step);
      const Flags  fits   = has_few_digits && (longer.values - slopes.values).abs() * slopes.step <= functions.noise;
      return {fits.select(longer.values, slopes.values), fits.all() ? longer.step : slopes.step};
    }
  catch (const InputError &)
    {
      return slopes;
    }
  catch (const SolveError &)
    {
      return slopes;
    }
}
} // namespace hpgoal
