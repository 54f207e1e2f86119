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

/// A cell's own error is taken to be at most this many times the variation of the difference over it.
constexpr double own_error_per_variation = 4;

/// Below this, a corner counts as one at which the gradient is smooth or has no maximum.
constexpr double least_power_at_corner = 1e-3;

/// The rivals' adjoint only steers, so it needs few digits beyond its solution in the small space.
constexpr double reduction_in_small_space = 1e-8, reduction_for_rivals = 1e-3;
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

double RivalPeaks::excess(const GoalPeak &peak, double error) const
{
  return std::max(error - (highest - peak.height) / ErrorBar::safety, 0.);
}

void RivalPeaks::widen_adjoint(const std::function<Equations &()> &small_equations, Vector &z, Vector &adjoint_residual)
{
  const BlockLayout &layout = *enriched.forms.layout;
  Vector             slope  = layout.zeros();
  double             total  = 0;
  layout.communicator().together([&] {
    for (const GoalPeak &peak : std::span(peaks).subspan(owner == layout.communicator().rank() ? 1 : 0))
      if (const double weight = excess(peak, peak.difference); weight > 0)
        {
          fine.basis(peak.point)
              .integrate(weight * finder.slope_at(peak, fine), &slope[layout.offset(peak.point.cell)]);
          total += weight;
        }
  });
  total = mpi::sum(total, layout.communicator());
  if (total == 0)
    return;

  // The enriched adjoint's own low modes cannot stand in for this solution. On tetrahedra they leave ten times its
  // residual along re-entrant edges, and the error bar then stalls.
  Equations         &equations   = small_equations();
  const BlockLayout &small       = *equations.forms.layout;
  const Vector       small_slope = assembled(small, small.resized(slope, layout) / total);
  Vector             lowered     = small.zeros();
  equations.solve(std::array{System{&small_slope, &lowered, true}}, reduction_in_small_space);
  lowered = layout.resized(lowered, small);

  const Vector residual = assembled(layout, slope / total) - enriched.matrix().whole_times(lowered, true);
  Vector       error    = layout.zeros();
  enriched.solve(std::array{System{&residual, &error, true}}, reduction_for_rivals);
  z += lowered + error;
  adjoint_residual += residual;
}

void RivalPeaks::add_to_tail(const BlockLayout &small, const Vector &known_exponents, CellErrors &errors) const
{
  const Communicator &communicator = enriched.forms.communicator();
  std::array          sums{errors.tail.sum(), errors.size.sum()};
  sum_in_place(sums, communicator);
  const auto share_of = [](double tail, double size) {
    return size > 0 ? std::clamp(tail / size, least_left_at_point, most_left_at_point) : 1;
  };

  // For each cell, the largest excess of its peaks, and the part of that which refining the cell itself would reduce.
  Vector       excesses = Vector::Zero(errors.tail.size()), own_excesses = excesses;
  const double left_of_all = share_of(sums[0], sums[1]);
  for (const GoalPeak &peak : peaks)
    {
      const int cell = peak.point.cell;
      double    left = std::max(left_of_all, share_of(errors.tail[cell], errors.size[cell]));
      double    own  = std::min(peak.difference, own_error_per_variation * peak.variation);
      // At a corner with u = r^lambda and the exponent 4 lambda, the error of the gradient falls as p^(2 - 2 lambda).
      if (const double power = known_exponents[cell] / 2 - 2;
          power > least_power_at_corner &&
          depends_on_gradient(target.expression_in(peak.point.label),
                              enriched.forms.discretization.material(peak.point).diffusion))
        {
          left = std::max(
              left,
              1 / (std::pow((enriched.forms.layout->degree(cell) + 0.5) / (small.degree(cell) + 0.5), power) - 1));
          own = peak.difference;
        }
      const double error = left * own + left_of_all * (peak.difference - own);
      if (excess(peak, error) > excesses[cell])
        {
          excesses[cell]     = excess(peak, error);
          own_excesses[cell] = excesses[cell] * (sums[0] > 0 ? left * own / error : 1);
        }
    }

  for (const auto &[cell, lift] : overshoots)
    excesses[cell] = own_excesses[cell] = lift;

  // Only the largest counts in the bar, but all of them have to fall. What comes from elsewhere falls with the tails.
  const double largest = mpi::max(excesses.size() > 0 ? excesses.maxCoeff() : 0, communicator);
  const double noise   = 64 * std::numeric_limits<double>::epsilon() * std::abs(highest);
  std::array   totals{excesses.sum(), (excesses - own_excesses).sum()};
  sum_in_place(totals, communicator);
  if (largest <= noise)
    return;
  if (totals[1] > 0)
    own_excesses += totals[1] / sums[0] * errors.tail;
  errors.tail += largest / totals[0] * own_excesses;
  errors.size += largest / totals[0] / most_left_at_point * own_excesses;
}
} // namespace hpgoal
