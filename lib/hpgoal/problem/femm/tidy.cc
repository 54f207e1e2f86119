#include <hpgoal/problem/femm/drawing.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace hpgoal::femm
{
namespace
{
/// An arc that turns less than this is a segment.
constexpr double straight_within = 1e-9;

void join_nodes(File &file, double tolerance)
{
  const auto                 height = [](Place place) { return 0.83 * place.real() + 0.55 * place.imag(); };
  std::multimap<double, int> kept;
  std::vector<int>           numbers(file.nodes.size());
  for (int n = 0; n < std::ssize(file.nodes); ++n)
    {
      const Place place = file.nodes[n].place;
      const auto  last  = kept.upper_bound(height(place) + tolerance);
      const auto  same  = std::find_if(kept.lower_bound(height(place) - tolerance), last, [&](const auto &other) {
        return std::abs(file.nodes[other.second].place - place) <= tolerance;
      });
      numbers[n]        = same != last ? same->second : kept.emplace(height(place), n)->second;
    }
  for (Line &line : file.lines)
    std::tie(line.from, line.to) = std::pair(numbers[line.from], numbers[line.to]);
  std::erase_if(file.lines, [](const Line &line) { return line.from == line.to; });
}

void split_lines(File &file, const std::set<int> &at_nodes, double tolerance)
{
  std::multimap<double, int> by_x;
  for (const int n : at_nodes)
    by_x.emplace(file.nodes[n].place.real(), n);

  std::vector<Line> pieces;
  for (const Line &line : file.lines)
    {
      const Curve           curve(line, file.nodes);
      const double          middle = (curve.from + curve.to).real() / 2, reach = 0.51 * std::abs(curve.to - curve.from);
      std::map<double, int> ends{{1, line.to}};
      for (auto other = by_x.lower_bound(middle - reach); other != by_x.end() && other->first <= middle + reach;
           ++other)
        if (const std::optional<double> share = curve.share_of(file.nodes[other->second].place, tolerance))
          ends.emplace(*share, other->second);

      std::pair<double, int> start{0, line.from};
      for (const auto &[share, node] : ends)
        {
          Line &piece = pieces.emplace_back(line);
          std::tie(piece.from, piece.to, piece.angle) =
              std::tuple(start.second, node, (share - start.first) * line.angle);
          start = {share, node};
        }
      if (pieces.size() > 4 * most_items)
        throw InputError(file.at(line.line), "Too many lines lie on top of each other. Draw each once.");
    }
  file.lines = std::move(pieces);
}

/// A line that is drawn twice has the properties of both.
void join_lines(File &file, double tolerance)
{
  std::multimap<std::pair<int, int>, std::size_t> by_ends;
  std::vector<Line>                               kept;
  for (const Line &line : file.lines)
    {
      const auto [first, last] = by_ends.equal_range(std::minmax(line.from, line.to));
      const auto same          = std::find_if(first, last, [&](const auto &other) {
        return std::abs(Curve(kept[other.second], file.nodes).at(0.5) - Curve(line, file.nodes).at(0.5)) <= tolerance;
      });
      if (same == last)
        {
          by_ends.emplace(std::minmax(line.from, line.to), kept.size());
          kept.push_back(line);
          continue;
        }
      for (int Line::*property : {&Line::boundary, &Line::conductor})
        if (int &own = kept[same->second].*property; own == 0)
          own = line.*property;
        else if (line.*property != 0 && line.*property != own)
          throw InputError(file.at(line.line),
                           "This line lies on top of another one with other properties. Remove one.");
    }
  file.lines = std::move(kept);
}
} // namespace

double size_of(const File &file)
{
  Place lower(INFINITY, INFINITY), upper = -lower;
  for (const Line &line : file.lines)
    for (const Place place : {file.nodes[line.from].place, file.nodes[line.to].place})
      {
        lower = {std::min(lower.real(), place.real()), std::min(lower.imag(), place.imag())};
        upper = {std::max(upper.real(), place.real()), std::max(upper.imag(), place.imag())};
      }
  return file.lines.empty() ? 0 : std::abs(upper - lower);
}

void tidy(File &file, const std::vector<Place> &forced)
{
  const double  tolerance = same_place_within * size_of(file);
  std::set<int> ends;
  for (const Place place : forced)
    {
      ends.insert(static_cast<int>(file.nodes.size()));
      file.nodes.push_back({place});
    }
  for (Node &node : file.nodes)
    if (file.is_axisymmetric && std::abs(node.place.real()) <= tolerance)
      node.place.real(0);
  for (Line &line : file.lines)
    line.angle = line.angle < straight_within ? 0 : line.angle;

  join_nodes(file, tolerance);
  for (const Line &line : file.lines)
    ends.insert({line.from, line.to});
  split_lines(file, ends, tolerance);
  join_nodes(file, tolerance);
  join_lines(file, tolerance);
}
} // namespace hpgoal::femm
