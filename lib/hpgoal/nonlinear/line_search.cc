#include <hpgoal/nonlinear/line_search.h>

namespace hpgoal
{
namespace
{
struct Trial
{
  double  t     = 0;
  double  slope = INFINITY;
  double  norm  = INFINITY;
  Iterate iterate;
};

class Line
{
public:
  Line(const Equations &of, const Iterate &from, const Vector &along)
      : equations(of), origin(from.u), direction(along), first_slope(of.dot(from.residual, along)),
        first_norm(of.norm(from.residual))
  {
  }

  std::optional<Trial> search() const
  {
    if (!std::isfinite(first_slope))
      return std::nullopt;
    Trial full = at(1);
    if (std::isfinite(full.norm) && full.norm <= equations.round_off(full.iterate.u) && full.norm <= 10 * first_norm)
      return full;
    if (first_slope >= 0)
      return by_norm(std::move(full));
    if (full.slope > -0.5 * first_slope)
      return shortened(std::move(full));
    return lengthened(std::move(full));
  }

private:
  Trial at(double t) const
  {
    Trial trial{t};
    try
      {
        trial.iterate      = equations.at(origin + t * direction);
        const double slope = equations.dot(trial.iterate.residual, direction);
        const double norm  = equations.norm(trial.iterate.residual);
        // Where a steep law has outgrown the penalty, the energy falls again, into a pit that is no solution.
        const bool runs_away = norm > 1e4 * first_norm || (norm > 10 * first_norm && slope < -std::abs(first_slope));
        if (std::isfinite(slope) && std::isfinite(norm) && !runs_away)
          std::tie(trial.slope, trial.norm) = std::pair(slope, norm);
      }
    catch (const SolveError &)
      {
        trial.iterate = {};
      }
    return trial;
  }

  /// A zero of the slope between 0 and a step that overshoots. It may be many powers of ten away.
  std::optional<Trial> shortened(Trial high) const
  {
    Trial low{0, first_slope};
    for (int attempt = 0; attempt < 60; ++attempt)
      {
        const double secant = std::isfinite(high.slope) ? low.slope / (low.slope - high.slope) : 0.25;
        const double t      = low.t == 0           ? high.t * std::max(secant, attempt < 2 ? 0.25 : 0.03)
                              : high.t > 4 * low.t ? std::sqrt(low.t * high.t)
                                                   : low.t + (high.t - low.t) * std::clamp(secant, 0.3, 0.7);
        Trial        trial  = at(t);
        if (std::abs(trial.slope) <= -0.5 * first_slope)
          return trial;
        (trial.slope > 0 ? high : low) = std::move(trial);
        if (high.t - low.t < 0.02 * high.t)
          break;
      }
    return low.t > 0 ? std::optional(std::move(low)) : std::nullopt;
  }

  /// Where the matrix is too stiff, as when Newton comes down a steep law, a longer step saves many.
  Trial lengthened(Trial best) const
  {
    while (best.slope < 0.3 * first_slope && best.slope > first_slope && best.t < 1e12)
      {
        const double zero  = best.t * first_slope / (first_slope - best.slope);
        Trial        trial = at(std::min(zero, 10 * best.t));
        if (!(std::abs(trial.slope) < -best.slope))
          break;
        best = std::move(trial);
      }
    return best;
  }

  std::optional<Trial> by_norm(Trial trial) const
  {
    while (!(trial.norm <= (1 - 0.1 * trial.t) * first_norm))
      {
        if (trial.t < 2e-3)
          return std::nullopt;
        trial = at(trial.t / 2);
      }
    return trial;
  }

  const Equations &equations;
  const Vector    &origin, &direction;
  const double     first_slope, first_norm;
};
} // namespace

double search_line(const Equations &equations, Iterate &iterate, const Vector &direction)
{
  const double         floor = equations.round_off(iterate.u);
  std::optional<Trial> found;
  if (equations.norm(iterate.residual) > floor)
    found = Line(equations, iterate, direction).search();
  else
    {
      // The slopes are noise here, but a step still removes the smooth part of the error.
      Iterate next = equations.at(iterate.u + direction);
      if (equations.norm(next.residual) <= 2 * floor)
        iterate = std::move(next);
      return 1;
    }
  if (!found)
    return 0;
  iterate = std::move(found->iterate);
  return found->t;
}
} // namespace hpgoal
