#include <hpgoal/problem/femm/drawing.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace hpgoal::femm
{
namespace
{
/// Lines that leave a node along one tangent are told apart at this share of the shortest of them.
constexpr double way_to_part = 0.02;

/// The points in which the circles or straight lines of two curves meet. Those in which they only touch are left out.
std::vector<Place> meeting_points(const Curve &a, const Curve &b)
{
  const auto cross = [](Place p, Place q) { return (std::conj(p) * q).imag(); };
  if (a.angle == 0 && b.angle == 0)
    {
      const double turn = cross(a.to - a.from, b.to - b.from);
      return turn == 0 ? std::vector<Place>() : std::vector{a.at(cross(b.from - a.from, b.to - b.from) / turn)};
    }
  if (a.angle == 0)
    return meeting_points(b, a);

  // The points lie on a chord of a's circle, at the distance `offset` from its centre along `normal`.
  const Place  centre = a.centre(), apart = b.angle == 0 ? Place(0, 1) * (b.to - b.from) : b.centre() - centre;
  const Place  normal = apart / std::abs(apart);
  const double square = std::norm(a.from - centre);
  const double offset = b.angle == 0
                            ? (std::conj(normal) * (b.from - centre)).real()
                            : (square - std::norm(b.from - b.centre()) + std::norm(apart)) / (2 * std::abs(apart));
  if (!(square - offset * offset > 1e-6 * square))
    return {};
  const double half = std::sqrt(square - offset * offset);
  return {centre + normal * Place(offset, half), centre + normal * Place(offset, -half)};
}

void refuse_crossings(const File &file)
{
  const double tolerance = 1e3 * same_place_within * size_of(file);
  struct Span
  {
    double   left, right;
    Curve    curve;
    unsigned line;
  };
  std::vector<Span> spans;
  for (const Line &line : file.lines)
    {
      const Curve  curve(line, file.nodes);
      const double bulge = std::abs(curve.at(0.5) - (curve.from + curve.to) / 2.);
      spans.push_back({std::min(curve.from.real(), curve.to.real()) - bulge,
                       std::max(curve.from.real(), curve.to.real()) + bulge, curve, line.line});
    }
  std::ranges::stable_sort(spans, {}, &Span::left);
  for (auto a = spans.begin(); a != spans.end(); ++a)
    for (auto b = a + 1; b != spans.end() && b->left <= a->right; ++b)
      if (std::norm(a->curve.from - b->curve.from) <=
          2.1 * (std::norm(a->curve.to - a->curve.from) + std::norm(b->curve.to - b->curve.from)))
        for (const Place place : meeting_points(a->curve, b->curve))
          if (a->curve.share_of(place, tolerance) && b->curve.share_of(place, tolerance))
            throw InputError(
                file.at(a->line),
                fmt::format("This line crosses that of row {} at {}, where there is no node. Add one there.", b->line,
                            File::shown(place)));
}
} // namespace

Curve Drawing::curve_of(const Step &step) const
{
  const Curve curve(file.lines[step.line], file.nodes);
  return step.backward ? curve.reversed() : curve;
}

double Drawing::area_of(const Loop &walk) const
{
  double area = 0;
  for (const Step &step : walk)
    area += curve_of(step).area_term(curve_of(walk[0]).from);
  return area;
}

bool Drawing::encloses(const Loop &walk, Place place) const
{
  double angle = 0;
  for (const Step &step : walk)
    angle += curve_of(step).angle_seen_from(place);
  return std::abs(angle) > std::numbers::pi;
}

// A walk that takes the leftmost turn at each node goes around one face.
std::vector<Loop> Drawing::trace_walks() const
{
  std::vector<Loop> leaving(file.nodes.size());
  for (int line = 0; line < std::ssize(file.lines); ++line)
    for (const Step step : {Step{line, false}, Step{line, true}})
      leaving[start_of(step)].push_back(step);

  const auto        number_of = [](const Step &step) { return 2 * step.line + (step.backward ? 1 : 0); };
  std::vector<Step> following(2 * file.lines.size());
  for (Loop &steps : leaving)
    {
      double way = INFINITY;
      for (const Step &step : steps)
        way = std::min(way, way_to_part * curve_of(step).length());
      std::ranges::stable_sort(steps, {}, [&](const Step &step) {
        const Curve curve = curve_of(step);
        return std::arg((curve.to - curve.from) * std::polar(1., (way / curve.length() - 1) * curve.angle / 2));
      });
      for (std::size_t k = 0; k < steps.size(); ++k)
        following[number_of(steps[(k + 1) % steps.size()]) ^ 1] = steps[k];
    }

  std::vector<Loop> walks;
  std::vector<bool> is_taken(following.size());
  for (int first = 0; first < std::ssize(following); ++first)
    if (!is_taken[first])
      {
        Loop &walk = walks.emplace_back();
        for (Step step{first / 2, first % 2 == 1}; !is_taken[number_of(step)]; step = following[number_of(step)])
          is_taken[number_of(walk.emplace_back(step))] = true;
      }
  return walks;
}

void Drawing::add_walk(const Loop &walk, Face &face) const
{
  Loop                       open;
  std::map<int, std::size_t> left_at;
  for (const Step &step : walk)
    {
      left_at[start_of(step)] = open.size();
      open.push_back(step);
      const auto earlier = left_at.find(start_of({step.line, !step.backward}));
      if (earlier == left_at.end())
        continue;

      const Loop loop(open.begin() + static_cast<std::ptrdiff_t>(earlier->second), open.end());
      open.resize(earlier->second);
      for (const Step &own : loop)
        left_at.erase(start_of(own));
      if (loop.size() == 2 && loop[0].line == loop[1].line)
        face.inner_lines.push_back(step.line);
      else
        {
          face.area += area_of(loop);
          face.loops.insert(area_of(loop) > 0 ? face.loops.begin() : face.loops.end(), loop);
        }
    }
}

Drawing::Drawing(const File &of) : file(of)
{
  refuse_crossings(file);

  // Each connected part of the drawing has one walk around its outside, which makes holes in a face of another part.
  std::vector<Loop> outlines, outsides;
  for (Loop &walk : trace_walks())
    {
      Face face;
      add_walk(walk, face);
      (face.area > 0 ? outlines : outsides).push_back(std::move(walk));
    }
  std::ranges::stable_sort(outlines, {}, [&](const Loop &walk) { return area_of(walk); });
  for (const Loop &walk : outlines)
    {
      add_walk(walk, faces.emplace_back());
      auto &[centre, radius] = bounds.emplace_back(curve_of(walk[0]).from, 0);
      for (const Step &step : walk)
        radius = std::max(radius, std::abs(curve_of(step).from - centre) + curve_of(step).length());
    }

  for (const Loop &walk : outsides)
    {
      // No face of the part itself holds a point that is just outside of it.
      const Curve longest =
          curve_of(std::ranges::max(walk, {}, [&](const Step &step) { return curve_of(step).length(); }));
      const Place beside = longest.at(0.5) + Place(0, same_place_within / 4) * (longest.to - longest.from);
      if (const std::optional<int> face = face_at(beside))
        add_walk(walk, faces[*face]);
    }
}

// The faces are sorted by the size of their outlines, so the first that holds the point is the innermost.
std::optional<int> Drawing::face_at(Place place) const
{
  const auto holds = [&](const Loop &loop) { return encloses(loop, place); };
  for (int f = 0; f < std::ssize(faces); ++f)
    if (const std::vector<Loop> &loops = faces[f].loops; std::abs(place - bounds[f].first) <= bounds[f].second &&
                                                         holds(loops[0]) &&
                                                         std::none_of(loops.begin() + 1, loops.end(), holds))
      return f;
  return std::nullopt;
}
} // namespace hpgoal::femm
