#include <hpgoal/estimate/peak_search.h>

#include <algorithm>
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

/// A part of the reference cell. `excess` bounds how far the function leaves the seen values there.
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

template <int dim>
class Search
{
public:
  Search(const Function &of, const Mesh<dim> &on, int in, const Intervals &fixed, Interval sampled)
      : function(of), mesh(on), cell(in), arguments(fixed), seen(sampled)
  {
  }

  double bound(const Box<dim> &box) const
  {
    Intervals ranges = arguments;
    std::fill_n(ranges.begin(), dim, Interval{INFINITY, -INFINITY});

    for (unsigned corner = 0; corner < 1U << dim; ++corner)
      {
        const Point<dim> x =
            place(box, [&](int d) { return (corner >> d & 1U) != 0 ? 1 - corner_inset : corner_inset; });
        for (int d = 0; d < dim; ++d)
          ranges[d] = {std::min(ranges[d].lower, x[d]), std::max(ranges[d].upper, x[d])};
      }
    const std::optional<Interval> values = function->enclose(ranges);
    if (!values)
      return 0;
    const double excess = std::max(values->upper - seen.upper, seen.lower - values->lower);
    return std::isnan(excess) ? INFINITY : excess;
  }

  double at_centre(const Box<dim> &box) const
  {
    const Point<dim> x = place(box, [](int) { return 0.5; });
    Batch            batch{1};
    for (std::size_t v = 0; v < n_variables; ++v)
      batch.columns[v] = v < dim ? &x[v] : &arguments[v].lower;
    double        value = 0;
    const Request request{&value};
    function->evaluate(batch, {&request, 1});
    return std::isfinite(value) ? std::max(value - seen.upper, seen.lower - value) : 0;
  }

private:
  template <typename Fraction>
  Point<dim> place(const Box<dim> &box, const Fraction &fraction) const
  {
    Point<dim> reference;
    for (int d = 0; d < dim; ++d)
      reference[d] = box.origin[d] + fraction(d) * box.size[d];
    return mesh.position({cell, reference});
  }

  const Function  &function;
  const Mesh<dim> &mesh;
  int              cell;
  const Intervals &arguments;
  Interval         seen;
};
} // namespace

template <int dim>
double search_peak(const Function &function, const Mesh<dim> &mesh, int cell, int face, const Intervals &arguments,
                   Interval seen, double margin, const std::array<double, 6> &clearances)
{
  const Search<dim> search(function, mesh, cell, arguments, seen);
  Box<dim>          whole;
  for (int d = 0; d < dim; ++d)
    std::tie(whole.origin[d], whole.size[d]) =
        std::pair(clearances[2 * d], 1 - clearances[2 * d] - clearances[2 * d + 1]);
  if (face >= 0)
    {
      whole.origin[face / 2] = face % 2;
      whole.size[face / 2]   = 0;
    }
  whole.excess = search.bound(whole);

  std::priority_queue<Box<dim>> open;
  open.push(whole);
  double mean = 0;
  for (int n_boxes = 0; !open.empty() && open.top().excess > margin && n_boxes < max_boxes;)
    {
      const Box<dim> box = open.top();
      open.pop();
      const double found = search.at_centre(box);
      // A value below the box's bound is taken for a peak a few boxes large. One that attains the bound is a plateau,
      // and may be a strip as thick as the box that crosses the whole cell.
      if (found > margin)
        mean = std::max(mean,
                        found < box.excess ? peak_width_in_boxes * found * box.share : std::ldexp(found, -box.depth));
      if (found > near_the_top * box.excess && found > margin)
        break;

      for (unsigned child = 0; child < 1U << dim && box.depth < max_bisections; ++child)
        {
          if (face >= 0 && (child >> face / 2 & 1U) != 0)
            continue;
          Box<dim> part{box.origin, {}, std::ldexp(box.share, face >= 0 ? 1 - dim : -dim), box.depth + 1};
          for (int d = 0; d < dim; ++d)
            {
              part.size[d] = box.size[d] / 2;
              part.origin[d] += (child >> d & 1U) * part.size[d];
            }
          part.excess = search.bound(part);
          open.push(part);
          ++n_boxes;
        }
    }
  return mean;
}

template double search_peak(const Function &, const Mesh<2> &, int, int, const Intervals &, Interval, double,
                            const std::array<double, 6> &);
template double search_peak(const Function &, const Mesh<3> &, int, int, const Intervals &, Interval, double,
                            const std::array<double, 6> &);
} // namespace hpgoal
