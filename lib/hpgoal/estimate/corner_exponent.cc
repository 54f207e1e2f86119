#include <hpgoal/base/dense.h>
#include <hpgoal/estimate/corner_exponent.h>

#include <algorithm>
#include <numbers>

namespace hpgoal
{
namespace
{
constexpr int steps_per_exponent = 100, highest_searched_exponent = 2;
constexpr int most_refined_step = 10, n_halvings = 16;
/// A double root only touches zero, and is taken to be there if it comes this close.
constexpr double touching = 1e-6;

/// Maps (g, mu g' / lambda), which is continuous across the sectors, from the first side to the last.
Eigen::Matrix2d passage_through(std::span<const Sector> sectors, double lambda)
{
  Eigen::Matrix2d passage = Eigen::Matrix2d::Identity();
  for (const Sector &sector : sectors)
    {
      const double cos = std::cos(lambda * sector.angle), sin = std::sin(lambda * sector.angle);
      const double ratio = sector.diffusion / sectors.front().diffusion;
      passage            = Eigen::Matrix2d{{cos, sin / ratio}, {-ratio * sin, cos}}.lazyProduct(passage).eval();
    }
  return passage;
}

/// Positive for lambda between 0 and the least exponent, where it is zero.
double mismatch(const Eigen::Matrix2d &passage, std::optional<SectorEnds> ends, double sign)
{
  if (!ends)
    return 2 - sign * passage.trace();
  const double at_last_side = passage(ends->last_has_value ? 0 : 1, ends->first_has_value ? 1 : 0);
  return ends->first_has_value || ends->last_has_value ? at_last_side : -at_last_side;
}
} // namespace

double least_exponent(std::span<const Sector> sectors, std::optional<SectorEnds> ends, double sign)
{
  if (!ends && sectors.size() == 1)
    return (sign > 0 ? 2 : 1) * std::numbers::pi / sectors[0].angle;
  if (ends && std::ranges::all_of(sectors, [&](const Sector &each) { return each.diffusion == sectors[0].diffusion; }))
    {
      double angle = 0;
      for (const Sector &sector : sectors)
        angle += sector.angle;
      return std::numbers::pi / (ends->first_has_value == ends->last_has_value ? angle : 2 * angle);
    }

  int step = 1;
  while (step < highest_searched_exponent * steps_per_exponent &&
         mismatch(passage_through(sectors, 1. * step / steps_per_exponent), ends, sign) > touching)
    ++step;
  // The tail of the error bar grows with the inverse of a small exponent, so that must have a few digits.
  double lower = (step - 1.) / steps_per_exponent, upper = 1. * step / steps_per_exponent;
  for (int halving = 0; halving < n_halvings && step <= most_refined_step; ++halving)
    (mismatch(passage_through(sectors, (lower + upper) / 2), ends, sign) > 0 ? lower : upper) = (lower + upper) / 2;
  return upper;
}
} // namespace hpgoal
