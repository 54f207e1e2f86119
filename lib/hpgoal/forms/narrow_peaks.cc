// The part of PeakFinder that looks between its samples. The solution is smooth there, but the expression need not be.
#include <hpgoal/forms/extremum.h>

#include <queue>

namespace hpgoal
{
namespace
{
/// These end the search where interval arithmetic overestimates the range. At a step of the expression what it has not
/// ruled out enters the error bar, so it goes on for longer.
constexpr std::size_t most_boxes = 60, most_boxes_at_step = 1500;
constexpr double      least_reach = 1e-10, lasting_share = 0.75;

Interval magnitude_of(Interval range)
{
  return {std::max({range.lower, -range.upper, 0.}), std::max(range.upper, -range.lower)};
}
} // namespace

struct PeakFinder::Box
{
  const Sampled *whole = nullptr;
  Vector         middle;
  double         reach = 0, bound = -INFINITY;

  /// The most promising first and, among equals, the smallest.
  bool operator<(const Box &other) const { return std::pair(bound, other.reach) < std::pair(other.bound, reach); }
};

auto PeakFinder::bounded_box(const Sampled &of, const Vector &middle, double reach, const Field &u) const -> Box
{
  const Sampled lattice{of.place, reach < 0.1 ? 3 : of.n, of.n_directions};
  Points        points = points_around(of.place, middle, &equidistant_rule(static_cast<int>(lattice.n) - 1), reach);
  points.recurring     = reach == 0.5;

  Intervals  ranges{};
  const auto range = [&](Variable variable) -> Interval & { return ranges[static_cast<std::size_t>(variable)]; };
  const auto cover = [&](Variable variable, const Column &values) {
    const double more = lattice.overshoot_of(values);
    range(variable)   = {values.minCoeff() - more, values.maxCoeff() + more};
  };
  const Columns jet = u.jet(points);
  cover(Variable::u, jet.col(0));
  for (int d = 0; d < points.dim(); ++d)
    {
      cover(component(Variable::x, d), points.x.col(d));
      cover(component(Variable::ux, d), jet.col(1 + d));
      if (of.place.face >= 0)
        cover(component(Variable::nx, d), points.normal.col(d));
      const Interval size = magnitude_of(range(component(Variable::ux, d)));
      range(Variable::s)  = {std::hypot(range(Variable::s).lower, size.lower),
                             std::hypot(range(Variable::s).upper, size.upper)};
    }

  const BoundProblem::Target    &target     = forms.problem().targets[goal];
  const BoundProblem::Condition &condition  = forms.problem().conditions[of.place.label];
  const Function                &expression = target.expression_in(points.label);
  if (of.place.is_outer && condition.value && !condition.floating)
    range(Variable::u) = condition.value->enclose(ranges).value_or(range(Variable::u));
  const std::optional<Interval> mu = expression->depends_on(Variable::mu)
                                         ? forms.discretization.material(points).diffusion->enclose(ranges)
                                         : Interval();
  range(Variable::mu)              = mu.value_or(Interval());

  Box box{&of, middle, reach};
  if (mu && !expression->depends_on(Variable::flux) && !expression->depends_on(Variable::stored_energy))
    if (const std::optional<Interval> bounds = expression->enclose(ranges))
      box.bound = std::max(target.sense() * bounds->lower, target.sense() * bounds->upper);
  return box;
}

void PeakFinder::add_narrow_peaks(const std::vector<Sampled> &all, double highest, const Field &u,
                                  std::vector<GoalPeak> &peaks) const
{
  std::priority_queue<Box> open;
  for (const Sampled &sampled : all)
    open.push(bounded_box(sampled, Vector::Constant(sampled.n_directions, 0.5), 0.5, u));

  const auto is_above    = [&](double height) { return height - highest > 1e-12 * std::abs(highest); };
  const auto step_at_top = [&] {
    return std::ranges::find_if(peaks, [&](const GoalPeak &peak) { return peak.is_at_step && peak.height == highest; });
  };
  const auto parts_of = [&](const Box &box) {
    std::vector<Box> parts;
    for (unsigned part = 0; part < 1U << box.middle.size() && box.reach > least_reach; ++part)
      {
        Vector middle = box.middle;
        for (Index d = 0; d < middle.size(); ++d)
          middle[d] += (part >> d & 1U) != 0 ? box.reach / 2 : -box.reach / 2;
        parts.push_back(bounded_box(*box.whole, middle, box.reach / 2, u));
      }
    std::ranges::sort(parts, std::less());
    return parts;
  };

  std::optional<Box> next;
  for (std::size_t n_boxes = 0; (next || (!open.empty() && is_above(open.top().bound))) &&
                                n_boxes < (step_at_top() != peaks.end() ? most_boxes_at_step : most_boxes);
       ++n_boxes)
    {
      const Box box = next ? *next : open.top();
      if (!std::exchange(next, std::nullopt))
        open.pop();
      if (const SearchPlace &place = box.whole->place;
          is_above(heights(place, points_around(place, box.middle, nullptr, 0), u)[0]))
        {
          GoalPeak &peak  = peaks.emplace_back(climb_from(place, {box.middle}, box.reach, u));
          peak.difference = box.whole->difference;
          highest         = peak.height;
        }

      // What interval arithmetic overestimates halves with the box. A true peak does not, and is followed at once.
      std::vector<Box> parts = parts_of(box);
      if (!parts.empty() && is_above(parts.back().bound) &&
          parts.back().bound - highest >= lasting_share * (box.bound - highest))
        {
          next = parts.back();
          parts.pop_back();
        }
      for (Box &part : parts)
        open.push(std::move(part));
    }
  if (next)
    open.push(*next);
  if (const auto step = step_at_top(); step != peaks.end() && !open.empty())
    step->blur = std::max(step->blur, open.top().bound - highest);
}
} // namespace hpgoal
