#include <hpgoal/geometry/point.h>
#include <hpgoal/output/report/outlines.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace hpgoal
{
namespace
{
constexpr std::size_t bytes_of_outlines = 250'000;
constexpr double      units_across      = 1 << 26;

using WholePoint = std::array<long, 2>;

struct WholeGrid
{
  WholePoint operator()(const std::array<double, 2> &x) const
  {
    // The odd offset keeps round coordinates away from where round-off would part them.
    return {std::lround((x[0] - lower[0]) / unit + 0.137), std::lround((x[1] - lower[1]) / unit + 0.137)};
  }

  std::array<double, 2> lower;
  double                unit;
};

std::vector<Polyline> chained(const std::vector<Polyline> &edges, const WholeGrid &grid)
{
  std::map<WholePoint, std::vector<std::size_t>> unused_at;
  for (std::size_t e = 0; e < edges.size(); ++e)
    for (const auto &end : {edges[e].front(), edges[e].back()})
      unused_at[grid(end)].push_back(e);

  const auto line_from = [&](WholePoint at) {
    Polyline line;
    while (!unused_at[at].empty())
      {
        const std::size_t e    = unused_at[at].back();
        Polyline          edge = edges[e];
        if (grid(edge.front()) != at)
          std::ranges::reverse(edge);
        line.insert(line.end(), edge.begin() + (line.empty() ? 0 : 1), edge.end());
        std::erase(unused_at[at], e);
        at = grid(edge.back());
        std::erase(unused_at[at], e);
      }
    return line;
  };

  // Open lines start where an odd number of edges meet. What is left then is closed.
  std::vector<Polyline> lines;
  for (const bool is_closed : {false, true})
    for (const auto &[at, unused] : unused_at)
      if (is_closed ? !unused.empty() : unused.size() % 2 == 1)
        lines.push_back(line_from(at));
  return lines;
}

double distance_to_segment(const std::array<double, 2> &x, const std::array<double, 2> &from,
                           const std::array<double, 2> &to)
{
  const std::array<double, 2> along = to - from;
  const double                share = from == to ? 0 : std::clamp(dot(x - from, along) / dot(along, along), 0., 1.);
  return norm(x - from - share * along);
}

/// For each point, the tolerance up to which Douglas and Peucker's method keeps it.
std::vector<double> importances(const Polyline &line, double least)
{
  // The method is quadratic for a staircase, so a long line is first cut into stretches.
  constexpr std::size_t                   longest_stretch = 512;
  std::vector<double>                     importance(line.size(), 0.);
  std::vector<std::array<std::size_t, 2>> stretches;
  for (std::size_t first = 0; first + 1 < line.size(); first += longest_stretch)
    stretches.push_back({first, std::min(first + longest_stretch, line.size() - 1)});
  for (const auto &[first, last] : stretches)
    importance[first] = importance[last] = HUGE_VAL;

  while (!stretches.empty())
    {
      const auto [first, last] = stretches.back();
      stretches.pop_back();
      std::pair<double, std::size_t> furthest{0, first};
      for (std::size_t k = first + 1; k < last; ++k)
        furthest = std::max(furthest, {distance_to_segment(line[k], line[first], line[last]), k});
      if (furthest.first < least)
        continue;
      importance[furthest.second] = std::min({furthest.first, importance[first], importance[last]});
      stretches.insert(stretches.end(), {{first, furthest.second}, {furthest.second, last}});
    }
  return importance;
}

struct RankedLine
{
  Polyline            points;
  std::vector<double> importance;
  double              diameter;
};

std::string lines_json(const std::vector<RankedLine> &lines, const WholeGrid &grid, double tolerance)
{
  std::vector<std::string> texts;
  for (const RankedLine &line : lines)
    if (line.diameter >= tolerance)
      {
        std::vector<long> steps;
        WholePoint        last{};
        for (std::size_t k = 0; k < line.points.size(); ++k)
          if (line.importance[k] >= tolerance)
            {
              const WholePoint next = grid(line.points[k]);
              steps.insert(steps.end(), {next[0] - last[0], next[1] - last[1]});
              last = next;
            }
        texts.push_back(fmt::format("[{}]", fmt::join(steps, ",")));
      }
  return fmt::format("[{}]", fmt::join(texts, ","));
}
} // namespace

std::string outlines_json(const std::vector<std::vector<Polyline>> &parts)
{
  Bounds<2> box;
  for (const std::vector<Polyline> &edges : parts)
    for (const Polyline &edge : edges)
      for (const auto &x : edge)
        box.add(x);
  const WholeGrid finest{box.lower, box.diameter() / units_across};
  double          tolerance = 1e-6 * box.diameter();

  std::vector<std::vector<RankedLine>> ranked(parts.size());
  for (std::size_t p = 0; p < parts.size(); ++p)
    for (const Polyline &line : chained(parts[p], finest))
      {
        Bounds<2> own;
        for (const auto &x : line)
          own.add(x);
        ranked[p].push_back({line, importances(line, tolerance), own.diameter()});
      }

  for (;; tolerance *= 2)
    {
      const WholeGrid grid{box.lower, tolerance / 16};
      std::string     text;
      for (const std::vector<RankedLine> &lines : ranked)
        text += (text.empty() ? "" : ",") + lines_json(lines, grid, tolerance);
      if (text.size() <= bytes_of_outlines || !(tolerance < box.diameter()))
        return fmt::format(R"({{"lower": [{}], "upper": [{}], "unit": {}, "tolerance": {}, "parts": [{}]}})",
                           fmt::join(box.lower, ", "), fmt::join(box.upper, ", "), grid.unit, tolerance, text);
    }
}
} // namespace hpgoal
