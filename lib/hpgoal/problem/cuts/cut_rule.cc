#include <hpgoal/problem/cuts/cut_rule.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
using Directions = std::vector<int>;

/// Lines suit a switch if its slope along them stays above this share of the largest. Its zeros are then a graph that
/// is far from turning, on which Gauss rules converge fast. Otherwise the box is halved.
constexpr double least_evenness = 0.4;
/// Where zeros cross or shrink to a point, no halving helps. It stops at this depth, and after this many boxes.
constexpr int most_box_halvings = 8, most_boxes = 100;

struct Switch
{
  Bernstein polynomial;
  /// Its place among CutRule::surfaces.
  std::size_t number = 0;
};

/// Nodes in the coordinates of the box that they were made for.
struct Nodes
{
  std::vector<CutRule::Node>                         volume;
  std::vector<std::pair<std::size_t, CutRule::Node>> surface;
};

class CutRuleBuilder
{
public:
  explicit CutRuleBuilder(int n_points) : gauss(gauss_rule(n_points)) {}

  Nodes build(std::vector<Switch> switches, const Directions &directions, int depth)
  {
    if (directions.empty())
      return {{{{}, 1}}};
    std::erase_if(switches, [](const Switch &each) { return !each.polynomial.may_change_sign(); });
    const auto merit = [&](int direction) { return merit_of(switches, direction); };
    const int  best  = std::ranges::max(directions, {}, merit);
    if (directions.size() > 1 && !merit(best).first && depth < most_box_halvings && n_boxes < most_boxes)
      return halved(switches, directions, directions, depth + 1);
    return along_lines(switches, directions, best, depth);
  }

private:
  /// Whether the direction suits all switches, and how steep they are in it.
  static std::pair<bool, double> merit_of(const std::vector<Switch> &switches, int direction)
  {
    std::pair merit{true, 0.};
    for (const Switch &each : switches)
      {
        const Bernstein::Slopes slopes = each.polynomial.slopes(direction);
        merit                          = {merit.first && slopes.least >= least_evenness * slopes.most,
                                          merit.second + slopes.least + slopes.most};
      }
    // Lines that cross no switch would miss its surface.
    return {merit.first && (switches.empty() || merit.second > 0), merit.second};
  }

  /// Halves the box in each of the directions `to_halve`.
  Nodes halved(const std::vector<Switch> &switches, const Directions &directions, Directions to_halve, int depth)
  {
    if (to_halve.empty())
      {
        ++n_boxes;
        return build(switches, directions, depth);
      }
    const int d = to_halve.back();
    to_halve.pop_back();
    std::array<std::vector<Switch>, 2> parts;
    for (const Switch &each : switches)
      {
        auto [lower, upper] = each.polynomial.halves(d);
        parts[0].push_back({std::move(lower), each.number});
        parts[1].push_back({std::move(upper), each.number});
      }

    Nodes whole;
    for (const int half : {0, 1})
      {
        const auto moved = [&](CutRule::Node node) {
          node.t[d] = (half + node.t[d]) / 2;
          node.weight /= 2;
          return node;
        };
        const Nodes part = halved(parts[half], directions, to_halve, depth);
        std::ranges::transform(part.volume, std::back_inserter(whole.volume), moved);
        for (const auto &[number, node] : part.surface)
          whole.surface.emplace_back(number, moved(node));
      }
    return whole;
  }

  Nodes along_lines(const std::vector<Switch> &switches, Directions across, int along, int depth)
  {
    // The integral over a line is a smooth function of its foot, except where a zero leaves through one of its ends.
    std::erase(across, along);
    std::vector<Switch> at_ends;
    for (const Switch &each : switches)
      for (const double end : {0., 1.})
        at_ends.push_back({each.polynomial.at(along, end)});

    Nodes nodes;
    for (const CutRule::Node &foot : build(std::move(at_ends), across, depth).volume)
      {
        const auto on_line = [&](double t, double weight) {
          CutRule::Node node{foot.t, foot.weight * weight};
          node.t[along] = t;
          return node;
        };
        std::vector<double> breaks{0, 1};
        for (const Switch &each : switches)
          {
            Bernstein line = each.polynomial;
            for (const int d : across)
              line = line.at(d, foot.t[d]);
            for (const Bernstein::Root &root : line.roots(along))
              {
                breaks.push_back(root.t);
                if (root.slope != 0)
                  nodes.surface.emplace_back(each.number, on_line(root.t, 1 / std::abs(root.slope)));
              }
          }
        std::ranges::sort(breaks);
        for (std::size_t k = 1; k < breaks.size(); ++k)
          for (unsigned q = 0; q < gauss.size() && breaks[k] > breaks[k - 1]; ++q)
            nodes.volume.push_back(on_line(std::lerp(breaks[k - 1], breaks[k], gauss.point(q)[0]),
                                           (breaks[k] - breaks[k - 1]) * gauss.weight(q)));
      }
    return nodes;
  }

  const Rule &gauss;
  int         n_boxes = 0;
};
} // namespace

CutRule::CutRule(const std::vector<Bernstein> &switches, int dim, int n_points) : surfaces(switches.size())
{
  std::vector<Switch> numbered;
  numbered.reserve(switches.size());
  for (const Bernstein &polynomial : switches)
    numbered.push_back({polynomial, numbered.size()});
  Directions directions{0, 1, 2};
  directions.resize(dim);

  Nodes nodes = CutRuleBuilder(n_points).build(std::move(numbered), directions, 0);
  volume      = std::move(nodes.volume);
  for (const auto &[number, node] : nodes.surface)
    surfaces[number].push_back(node);
}
} // namespace hpgoal
