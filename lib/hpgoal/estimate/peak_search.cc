#include <hpgoal/estimate/peak_search.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <queue>

namespace hpgoal
{
namespace
{
/// These end the search where interval arithmetic overestimates the range. They trade time against missed peaks.
constexpr int max_boxes      = 300;
constexpr int max_bisections = 30;
/// A box's corners lie this share of it inside, so that data that jumps along a mesh line does not seem to jump in it.
constexpr double corner_inset = 1e-7;
/// The search stops at a point whose excess is this share of its box's bound, since no point can then be much higher.
constexpr double near_the_top = 0.5;
/// The peak is taken to fill this many times the box in whose centre it was found.
constexpr double peak_width_in_boxes = 4;

/// A part of the reference cell, or of an interval. `excess` bounds how far the function leaves the seen values there.
template <int dim>
struct Box
{
  Point<dim> origin{}, size{};
  double     share  = 1;
  int        depth  = 0;
  double     excess = 0;

  /// The most promising first and, among equals, the deepest.
  bool operator<(const Box &other) const { return std::pair(excess, depth) < std::pair(other.excess, other.depth); }
};

/// The ranges of all variables in a box, and their values at its centre.
template <int dim>
using ArgumentsInBox = std::function<Intervals(const Box<dim> &, bool at_centre)>;

template <int dim>
class Search
{
public:
  Search(const Function &of, ArgumentsInBox<dim> arguments_in, Interval sampled)
      : function(of), arguments(std::move(arguments_in)), seen(sampled)
  {
  }

  /// Directions in which `whole` has no size are not split.
  Peak run(Box<dim> whole, double margin) const
  {
    whole.excess = bound(whole);
    std::priority_queue<Box<dim>> open;
    open.push(whole);
    Peak peak;
    for (int n_boxes = 0; !open.empty() && open.top().excess > margin && n_boxes < max_boxes;)
      {
        const Box<dim> box = open.top();
        open.pop();
        const double value = at_centre(box);
        const double found = std::isfinite(value) ? std::max(value - seen.upper, seen.lower - value) : 0;
        if (found > margin)
          {
            // A value below the box's bound is taken for a peak a few boxes large. One that attains the bound is a
            // plateau, and may be a strip as thick as the box that crosses the whole cell.
            peak.mean = std::max(peak.mean, found < box.excess ? peak_width_in_boxes * found * box.share
                                                               : std::ldexp(found, -box.depth));
            if (value > 0)
              peak.depth_factor = std::max(peak.depth_factor, seen.lower / value);
            if (found > near_the_top * box.excess)
              break;
          }
        if (box.depth < max_bisections)
          n_boxes += push_parts(box, open);
      }
    return peak;
  }

private:
  int push_parts(const Box<dim> &box, std::priority_queue<Box<dim>> &open) const
  {
    unsigned flat = 0;
    for (int d = 0; d < dim; ++d)
      flat |= box.size[d] == 0 ? 1U << d : 0;
    const int n_parts = 1 << (dim - std::popcount(flat));
    for (unsigned child = 0; child < 1U << dim; ++child)
      if ((child & flat) == 0)
        {
          Box<dim> part{box.origin, {}, box.share / n_parts, box.depth + 1};
          for (int d = 0; d < dim; ++d)
            {
              part.size[d] = box.size[d] / 2;
              part.origin[d] += (child >> d & 1U) * part.size[d];
            }
          part.excess = bound(part);
          open.push(part);
        }
    return n_parts;
  }

  double bound(const Box<dim> &box) const
  {
    const std::optional<Interval> values = function->enclose(arguments(box, false));
    if (!values)
      return 0;
    const double excess = std::max(values->upper - seen.upper, seen.lower - values->lower);
    return std::isnan(excess) ? INFINITY : excess;
  }

  double at_centre(const Box<dim> &box) const
  {
    const Intervals centre = arguments(box, true);
    Batch           batch{1};
    for (std::size_t v = 0; v < n_variables; ++v)
      batch.columns[v] = &centre[v].lower;
    double        value = 0;
    const Request request{&value};
    function->evaluate(batch, {&request, 1});
    return value;
  }

  const Function     &function;
  ArgumentsInBox<dim> arguments;
  Interval            seen;
};
} // namespace

template <int dim>
Peak search_peak(const Function &function, const Mesh<dim> &mesh, int cell, int face, const Intervals &arguments,
                 Interval seen, double margin, const std::array<double, 6> &clearances)
{
  const auto in_box = [&](const Box<dim> &box, bool at_centre) {
    Intervals ranges = arguments;
    std::fill_n(ranges.begin(), dim, Interval{INFINITY, -INFINITY});
    for (unsigned corner = 0; corner < (at_centre ? 1 : 1U << dim); ++corner)
      {
        Point<dim> reference = box.origin;
        for (int d = 0; d < dim; ++d)
          reference[d] += box.size[d] * (at_centre ? 0.5 : (corner >> d & 1U) != 0 ? 1 - corner_inset : corner_inset);
        const Point<dim> x = mesh.position({cell, reference});
        for (int d = 0; d < dim; ++d)
          ranges[d] = {std::min(ranges[d].lower, x[d]), std::max(ranges[d].upper, x[d])};
      }
    return ranges;
  };

  Box<dim> whole;
  for (int d = 0; d < dim; ++d)
    std::tie(whole.origin[d], whole.size[d]) =
        std::pair(clearances[2 * d], 1 - clearances[2 * d] - clearances[2 * d + 1]);
  if (face >= 0)
    {
      whole.origin[face / 2] = face % 2;
      whole.size[face / 2]   = 0;
    }
  return Search<dim>(function, in_box, seen).run(whole, margin);
}

Peak search_peak_along(const Function &function, Variable variable, const Intervals &arguments, Interval seen,
                       double margin)
{
  const auto     v      = static_cast<std::size_t>(variable);
  const Interval whole  = arguments[v];
  const auto     in_box = [&](const Box<1> &box, bool at_centre) {
    Intervals    ranges = arguments;
    const double inset  = at_centre ? box.size[0] / 2 : 0;
    ranges[v]           = {box.origin[0] + inset, box.origin[0] + box.size[0] - inset};
    return ranges;
  };
  if (!(whole.upper > whole.lower))
    return {};
  return Search<1>(function, in_box, seen).run({{whole.lower}, {whole.upper - whole.lower}}, margin);
}

template Peak search_peak(const Function &, const Mesh<2> &, int, int, const Intervals &, Interval, double,
                          const std::array<double, 6> &);
template Peak search_peak(const Function &, const Mesh<3> &, int, int, const Intervals &, Interval, double,
                          const std::array<double, 6> &);
} // namespace hpgoal
