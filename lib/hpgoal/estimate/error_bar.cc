#include <hpgoal/estimate/error_bar.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace hpgoal
{
namespace
{
/// The extrapolated errors count this many times. A lower factor ends some runs a level earlier, and leaves less room
/// for a decay that slows down.
constexpr double safety = 2;
/// A weak singularity hides behind a fast decay until the degree is high. It then adds up to this share of the computed
/// difference J_h(u+) - J_h(u_h).
constexpr double hidden_share = 0.2;
/// A level can judge an earlier one whose extrapolated error is at least this many times its own.
constexpr double least_gain = 2;
/// The tail ignores all cancellation, so it may be far too large. Once both observed ratios are below this, it counts
/// once instead of `safety` times.
constexpr double generous_ratio = 0.05;
/// A tail from unresolved cells counts as confirmed once two observed ratios are within this factor of 1.
constexpr double confirming_factor = 10;
/// Two levels that both claim to be exact may differ by this many times their floors.
constexpr double exact_within_floors = 8;
/// An extrapolation that no level has confirmed, as for a layer that stays far thinner than the cells, still has the
/// right order of size. It gives a bar with this margin, from the widest of this many levels.
constexpr double      unconfirmed_margin          = 100;
constexpr std::size_t levels_without_confirmation = 3;

/// The part of the error of u+ that is extrapolated, and not computed.
double extrapolated(const ErrorBudget &level)
{
  return level.tail + level.data;
}

/// Whether `later` is enough better than `earlier` to judge it.
bool can_judge(const ErrorBudget &later, const ErrorBudget &earlier)
{
  return earlier.is_reliable && (least_gain * extrapolated(later) <= extrapolated(earlier) || later.is_exact());
}
} // namespace

std::vector<double> ErrorBar::observed_ratios() const
{
  const ErrorBudget  &last = levels.back();
  std::vector<double> ratios;
  for (auto earlier = levels.rbegin() + 1; earlier != levels.rend() && ratios.size() < 2; ++earlier)
    if (can_judge(last, *earlier) && !earlier->is_exact())
      {
        const double moved = std::abs(last.enriched_value - earlier->enriched_value) - earlier->unfinished -
                             last.unfinished - earlier->floor() - last.floor();
        ratios.push_back(moved /
                         std::max(extrapolated(*earlier) - extrapolated(last), extrapolated(*earlier) / least_gain));
      }
  return ratios;
}

// width = (1 + hidden_share) |J_h(u+) - J_h(u_h)| + max(1, ratios) safety (tail + data) + unfinished + floor.
double ErrorBar::width() const
{
  const ErrorBudget        &last   = levels.back();
  const std::vector<double> ratios = observed_ratios();
  const double              worst  = ratios.empty() ? 1 : std::ranges::max(ratios);

  const double on_tail = ratios.size() == 2 && worst < generous_ratio ? 1 : safety;
  return (1 + hidden_share) * std::abs(last.enriched_value - last.value) +
         std::max(worst, 1.) * (on_tail * last.tail + safety * last.data) + last.unfinished + last.floor();
}

std::optional<double> ErrorBar::value(double tolerance) const
{
  if (!levels.back().is_reliable || !std::isfinite(width()))
    return std::nullopt;
  if (is_confirmed())
    return width();

  if (levels.size() < levels_without_confirmation)
    return std::nullopt;
  double widest = width();
  for (const ErrorBudget &level : std::span(levels).last(levels_without_confirmation))
    widest = std::max({widest, level.is_reliable ? safety * extrapolated(level) : INFINITY,
                       std::abs(level.value - levels.back().enriched_value)});
  return unconfirmed_margin * widest <= tolerance ? std::optional(unconfirmed_margin * widest) : std::nullopt;
}

bool ErrorBar::is_confirmed() const
{
  const ErrorBudget &last     = levels.back();
  const auto         confirms = [&](const ErrorBudget &earlier) {
    // An earlier level that claimed to be exact confirms nothing if the value has moved since.
    return can_judge(last, earlier) &&
           (!earlier.is_exact() || std::abs(last.enriched_value - earlier.enriched_value) <=
                                       exact_within_floors * (last.floor() + earlier.floor()));
  };
  // Where the error does not fall with the degree, the tail is a guess until two earlier levels have confirmed it.
  const bool is_guess = last.unresolved > last.size && !last.is_exact() &&
                        std::ranges::count_if(observed_ratios(), [](double ratio) {
                          return ratio > 1 / confirming_factor && ratio < confirming_factor;
                        }) < 2;
  return !is_guess && std::any_of(levels.begin(), levels.end() - 1, confirms);
}
} // namespace hpgoal
