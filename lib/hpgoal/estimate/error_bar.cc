#include <hpgoal/estimate/error_bar.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace hpgoal
{
namespace
{
/// A weak singularity hides behind a fast decay until the degree is high. It then adds up to this share of the computed
/// difference J_h(u+) - J_h(u_h). The second share is for the enriched value, where it stands beside the tail alone.
constexpr double hidden_share = 0.2, hidden_share_of_enriched = 0.03;
/// A level can judge an earlier one whose extrapolated error is at least this many times its own.
constexpr double least_gain = 2;
/// The smooth tail ignores all cancellation, so it may be far too large. Once two levels have shown by how much, it
/// counts this many times the larger of their observed ratios, but at least the second number of times.
constexpr double margin_on_observed_ratio = 15, least_on_smooth_tail = 0.3;
/// Levels without a smooth tail keep the bars that they were stored with. Those count the extrapolated errors this
/// often, but the tail only once if both observed ratios are below the second number.
constexpr double stored_safety = 2, stored_generous_ratio = 0.05;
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

/// While the computed error grows, the mesh is only just finding a feature, such as a source that is far smaller than
/// the cells around it. The tail may fall all the same, and means nothing then. Stored levels keep their bars.
bool has_grown(const ErrorBudget &later, const ErrorBudget &earlier)
{
  return later.smooth_tail && later.size > earlier.size + earlier.data + later.noise();
}
} // namespace

std::span<const ErrorBudget> ErrorBar::comparable() const
{
  const auto other = std::find_if(levels.rbegin(), levels.rend(), [&](const ErrorBudget &level) {
    return level.has_triangles != levels.back().has_triangles;
  });
  return {other.base(), levels.end()};
}

std::vector<double> ErrorBar::observed_ratios() const
{
  const std::span<const ErrorBudget> all  = comparable();
  const ErrorBudget                 &last = levels.back();
  std::vector<double>                ratios;
  for (auto earlier = all.rbegin() + 1; earlier != all.rend() && ratios.size() < 2; ++earlier)
    if (can_judge(last, *earlier) && !earlier->is_exact())
      {
        const double moved = std::abs(last.enriched_value - earlier->enriched_value) - earlier->unfinished -
                             last.unfinished - earlier->floor() - last.floor();
        ratios.push_back(moved /
                         std::max(extrapolated(*earlier) - extrapolated(last), extrapolated(*earlier) / least_gain));
      }
  return ratios;
}

double ErrorBar::beyond_enriched() const
{
  const ErrorBudget        &last        = levels.back();
  const std::vector<double> ratios      = observed_ratios();
  const double              worst       = ratios.empty() ? 1 : std::ranges::max(ratios);
  const bool                is_observed = ratios.size() == 2;
  if (!last.smooth_tail)
    return std::max(worst, 1.) *
           ((is_observed && worst < stored_generous_ratio ? 1 : stored_safety) * last.tail + stored_safety * last.data);

  const double on_smooth =
      is_observed ? std::clamp(margin_on_observed_ratio * worst, least_on_smooth_tail, safety) : safety;
  return std::max(worst, 1.) * (on_smooth * *last.smooth_tail + safety * (extrapolated(last) - *last.smooth_tail));
}

double ErrorBar::width(Of value) const
{
  const ErrorBudget &last          = levels.back();
  const double       on_difference = value == Of::solution ? 1 + hidden_share : hidden_share_of_enriched;
  return on_difference * std::abs(last.enriched_value - last.value) + beyond_enriched() + last.unfinished +
         last.floor();
}

std::optional<double> ErrorBar::value(Of value, double tolerance) const
{
  if (!levels.back().is_reliable || !std::isfinite(width(value)))
    return std::nullopt;
  if (is_confirmed())
    return width(value);

  if (comparable().size() < levels_without_confirmation)
    return std::nullopt;
  double widest = width(value);
  for (const ErrorBudget &level : std::span(levels).last(levels_without_confirmation))
    widest = std::max(
        {widest, level.is_reliable ? safety * extrapolated(level) : INFINITY,
         std::abs((value == Of::solution ? level.value : level.enriched_value) - levels.back().enriched_value)});
  return unconfirmed_margin * widest <= tolerance ? std::optional(unconfirmed_margin * widest) : std::nullopt;
}

bool ErrorBar::is_confirmed() const
{
  const ErrorBudget &last     = levels.back();
  const auto         confirms = [&](const ErrorBudget &earlier) {
    // An earlier level that claimed to be exact confirms nothing if the value has moved since.
    return can_judge(last, earlier) && !has_grown(last, earlier) &&
           (!earlier.is_exact() || std::abs(last.enriched_value - earlier.enriched_value) <=
                                       exact_within_floors * (last.floor() + earlier.floor()));
  };
  // Where the error does not fall with the degree, the tail is a guess until two earlier levels have confirmed it.
  const bool is_guess = last.unresolved > std::max(last.size, last.noise()) && !last.is_exact() &&
                        std::ranges::count_if(observed_ratios(), [](double ratio) {
                          return ratio > 1 / confirming_factor && ratio < confirming_factor;
                        }) < 2;
  return !is_guess && std::ranges::any_of(comparable().first(comparable().size() - 1), confirms);
}
} // namespace hpgoal
