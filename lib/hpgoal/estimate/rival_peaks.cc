#include <hpgoal/base/place.h>
#include <hpgoal/estimate/error_bar.h>
#include <hpgoal/estimate/rival_peaks.h>
#include <hpgoal/space/continuous/vectors.h>

#include <fmt/format.h>
#include <hpgoal/forms/floating.h>
#include <hpgoal/problem/integrand.h>

namespace hpgoal
{
namespace
{
/// The error of u+ at a point is taken to be between these multiples of its difference from u_h. A value at a point
/// gains only half the order from a degree that an integral does, so the lower limit is above that of the tails.
constexpr double least_left_at_point = 0.1, most_left_at_point = 9;

/// Below this, a corner counts as one at which the gradient is smooth or has no maximum.
constexpr double least_power_at_corner = 1e-3;

/// The rivals' adjoint only steers, so it needs few digits.
constexpr double reduction_for_rivals = 1e-3;
} // namespace

RivalPeaks::RivalPeaks(Equations &of, std::size_t goal, const Vector &u_h, const Vector &u)
    : enriched(of), target(of.forms.problem().targets[goal]), finder(of.forms, goal), fine(solution_field(of.forms, u))
{
  const Field coarse       = solution_field(enriched.forms, u_h);
  GoalPeaks   found        = finder.find(fine, &coarse, ErrorBar::safety * most_left_at_point);
  peaks                    = std::move(found.peaks);
  overshoots               = std::move(found.overshoots);
  std::tie(owner, highest) = highest_peak(peaks, enriched.forms.communicator());

  enriched.forms.communicator().together([&] {
    for (const GoalPeak &peak : peaks)
      if (peak.is_pole && finder.is_sure_pole(peak, fine, coarse))
        throw InputError(target.goal.location,
                         fmt::format("Goal {} has no {}: its Expression is infinite at {}. Keep away from there "
                                     "with \"In\" or \"On\".",
                                     target.goal.name, target.sense() > 0 ? "maximum" : "minimum",
                                     place_text(peak.point.x.row(0), enriched.forms.problem().diameter)));
  });
}

double RivalPeaks::excess(const GoalPeak &peak, double share_left) const
{
  return std::max(share_left * peak.difference - (highest - peak.height) / ErrorBar::safety, 0.);
}

void RivalPeaks::widen_adjoint(const BlockLayout &small, Vector &z, Vector &adjoint_residual)
{
  const BlockLayout &layout = *enriched.forms.layout;
  Vector             slope  = layout.zeros();
  double             total  = 0;
  layout.communicator().together([&] {
    for (const GoalPeak &peak : std::span(peaks).subspan(owner == layout.communicator().rank() ? 1 : 0))
      if (const double weight = excess(peak, 1); weight > 0)
        {
          fine.basis(peak.point)
              .integrate(weight * finder.slope_at(peak, fine), &slope[layout.offset(peak.point.cell)]);
          total += weight;
        }
  });
  total = mpi::sum(total, layout.communicator());
  if (total == 0)
    return;

  slope        = assembled(layout, slope / total);
  Vector added = layout.zeros();
  enriched.solve(std::array{System{&slope, &added, true}}, reduction_for_rivals);
  z += added;
  // Its own modes stand in for its solution in the small space.
  const Vector lowered = layout.resized(made_continuous(small, small.resized(added, layout)), small);
  adjoint_residual += slope - enriched.matrix().whole_times(lowered, true);
}

void RivalPeaks::add_to_tail(const BlockLayout &small, const Vector &known_exponents, CellErrors &errors) const
{
  const Communicator &communicator = enriched.forms.communicator();
  std::array          sums{errors.tail.sum(), errors.size.sum()};
  sum_in_place(sums, communicator);
  const auto share_of = [](double tail, double size) {
    return size > 0 ? std::clamp(tail / size, least_left_at_point, most_left_at_point) : 1;
  };

  Vector excesses = Vector::Zero(errors.tail.size());
  for (const GoalPeak &peak : peaks)
    {
      const int cell = peak.point.cell;
      double    left = std::max(share_of(sums[0], sums[1]), share_of(errors.tail[cell], errors.size[cell]));
      // At a corner with u = r^lambda and the exponent 4 lambda, the error of the gradient falls as p^(2 - 2 lambda).
      if (const double power = known_exponents[cell] / 2 - 2;
          power > least_power_at_corner &&
          depends_on_gradient(target.expression_in(peak.point.label),
                              enriched.forms.discretization.material(peak.point).diffusion))
        left = std::max(
            left, 1 / (std::pow((enriched.forms.layout->degree(cell) + 0.5) / (small.degree(cell) + 0.5), power) - 1));
      excesses[cell] = std::max(excesses[cell], excess(peak, left));
    }

  for (const auto &[cell, lift] : overshoots)
    excesses[cell] = lift;

  // Only the largest counts in the bar, but all of them have to fall.
  const double largest = mpi::max(excesses.size() > 0 ? excesses.maxCoeff() : 0, communicator);
  const double noise   = 64 * std::numeric_limits<double>::epsilon() * std::abs(highest);
  if (const double total = mpi::sum(excesses.sum(), communicator); largest > noise)
    {
      errors.tail += largest / total * excesses;
      errors.size += largest / total / most_left_at_point * excesses;
    }
}
} // namespace hpgoal
