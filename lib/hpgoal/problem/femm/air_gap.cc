#include <hpgoal/problem/femm/air_gap.h>
#include <hpgoal/problem/femm/drawing.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace hpgoal::femm
{
namespace
{
constexpr double full_turn = 2 * std::numbers::pi;
/// The arcs of a gap may miss its circles by this share of the radius, and its angle by as many radians.
constexpr double round_within = 1e-5;
/// Sides that are out of line by less than this share of the gap are joined by slanting lines. A step would be a
/// sliver.
constexpr double slanting_within = 0.1;

class AirGap
{
public:
  AirGap(File &of, int boundary_number)
      : file(of), property(of.boundaries[boundary_number - 1]), number(boundary_number),
        is_antiperiodic(property.number("BdryType") == 7)
  {
    if (file.is_axisymmetric)
      property.refuse("is an air gap, which an axisymmetric model cannot have");
    std::vector<Line> arcs;
    std::ranges::copy_if(file.lines, std::back_inserter(arcs),
                         [&](const Line &line) { return line.boundary == number; });
    if (std::ranges::count(arcs, 0., &Line::angle) > 0)
      property.refuse("is an air gap, but lies on a segment. Put it on concentric arcs only");

    centre               = Curve(std::ranges::max(arcs, {}, &Line::angle), file.nodes).centre();
    const auto radius_of = [&](const Line &arc) { return std::abs(file.nodes[arc.from].place - centre); };
    sides[0].radius      = radius_of(std::ranges::min(arcs, {}, radius_of));
    sides[1].radius      = radius_of(std::ranges::max(arcs, {}, radius_of));
    for (const Line &arc : arcs)
      {
        Side &side = sides[radius_of(arc) > middle() ? 1 : 0];
        if (std::ranges::any_of(std::array{0., 0.5, 1.}, [&](double t) {
              return std::abs(std::abs(Curve(arc, file.nodes).at(t) - centre) / side.radius - 1) > round_within;
            }))
          property.refuse("is an air gap, but its arcs do not lie on two circles about one centre");
        side.span += arc.angle;
        if (std::ranges::count(arcs, arc.from, &Line::to) == 0)
          side.starts.push_back(arc.from);
        if (std::ranges::count(arcs, arc.to, &Line::from) == 0)
          side.end = arc.to;
      }

    n_sectors = static_cast<int>(std::lround(std::min(full_turn / sides[0].span, 1e6)));
    for (const Side &side : sides)
      if (sides[1].radius < (1 + 2 * round_within) * sides[0].radius || n_sectors == 0 ||
          std::abs(side.span - span()) > round_within || side.starts.size() != (n_sectors > 1 ? 1 : 0))
        property.refuse("is an air gap, so it needs unbroken arcs at two radii that both span 360 degrees, or the same "
                        "whole fraction of that");
    if (is_antiperiodic && n_sectors % 2 == 1)
      property.refuse(fmt::format("is an antiperiodic air gap of {:.6g} degrees, but needs an even number of sectors",
                                  360. / n_sectors));
  }

  void draw()
  {
    std::erase_if(file.lines, [&](const Line &line) {
      return line.boundary != number && is_in_ring(Curve(line, file.nodes).at(0.5));
    });
    std::erase_if(file.holes, [&](Place place) { return is_in_ring(place); });
    std::erase_if(file.labels, [&](const Label &label) { return is_in_ring(label.place) && !label.is_default; });
    turn_parts();
    file.materials.push_back({"The material", "air gap", property.location});
    if (n_sectors == 1)
      return add_label(middle(), 0);

    const double inner = start_of(sides[0]), outer = start_of(sides[1]);
    const double most_slant = slanting_within * (sides[1].radius - sides[0].radius) / middle();
    if (std::abs(std::remainder(inner - outer, full_turn)) <= most_slant)
      {
        add_pair({sides[0].starts[0], sides[1].starts[0]}, {sides[0].end, sides[1].end}, is_antiperiodic);
        return add_label(middle(), inner + span() / 2);
      }

    // The inner half of the ring is a whole number of sectors ahead, and the rest.
    const double     offset   = std::remainder(inner - outer, span());
    const bool       has_rest = std::abs(offset) > most_slant;
    const double     rest     = !has_rest ? 0 : offset < 0 ? offset + span() : offset;
    const long       steps    = std::lround((inner - outer - (has_rest ? rest : offset)) / span());
    const std::array starts{outer + static_cast<double>(steps) * span() + rest, outer};
    for (int s = 0; s < 2; ++s)
      {
        add_pair({sides[s].starts[0], node_at(starts[s])}, {sides[s].end, node_at(starts[s] + span())},
                 is_antiperiodic);
        add_label((sides[s].radius + middle()) / 2, starts[s] + span() / 2);
      }
    join_halves(starts[0], outer + rest, span() - rest, steps);
    if (has_rest)
      join_halves(starts[0] + span() - rest, outer, rest, steps + 1);
  }

private:
  struct Side
  {
    double radius = 0, span = 0;
    /// The nodes in which its arcs begin and end.
    std::vector<int> starts;
    int              end = 0;
  };

  double middle() const { return (sides[0].radius + sides[1].radius) / 2; }
  double span() const { return full_turn / n_sectors; }
  double start_of(const Side &side) const { return std::arg(file.nodes[side.starts[0]].place - centre); }

  bool is_in_ring(Place place) const
  {
    return std::abs(place - centre) > (1 + round_within) * sides[0].radius &&
           std::abs(place - centre) < (1 - round_within) * sides[1].radius;
  }

  void turn_parts()
  {
    const std::array angles{property.number("innerangle"), property.number("outerangle")};
    if (angles == std::array{0., 0.})
      return;
    const auto angle_at = [&](Place place) {
      return std::fmod(angles[std::abs(place - centre) < middle() ? 0 : 1], 360) * full_turn / 360;
    };
    const auto turn = [&](Place &place) { place = centre + (place - centre) * std::polar(1., angle_at(place)); };
    if (std::abs(centre) > round_within * sides[0].radius)
      property.refuse("is an air gap that is turned about another centre than the origin. Move the model there");
    for (Line &line : file.lines)
      line.turned += angle_at(file.nodes[line.from].place);
    for (Label &label : file.labels)
      {
        label.turned += angle_at(label.place);
        turn(label.place);
      }
    std::ranges::for_each(file.nodes, turn, &Node::place);
    std::ranges::for_each(file.holes, turn);
  }

  void add_label(double radius, double angle)
  {
    file.labels.push_back({.place    = centre + std::polar(radius, angle),
                           .material = static_cast<int>(file.materials.size()),
                           .group    = no_group,
                           .line     = property.location.line});
  }

  int node_at(double angle)
  {
    file.nodes.push_back({centre + std::polar(middle(), angle)});
    return static_cast<int>(file.nodes.size()) - 1;
  }

  void add_pair(const Line &first, const Line &second, bool has_opposite_sign)
  {
    file.boundaries.push_back({property.kind,
                               property.name + " (joint)",
                               property.location,
                               {{"bdrytype", {has_opposite_sign ? "5" : "4", 0}}}});
    for (const Line &line : {first, second})
      file.lines.push_back(
          {line.from, line.to, line.angle, static_cast<int>(file.boundaries.size()), 0, ++rows_of_joints});
  }

  /// Two arcs of the middle circle, which start at these angles and lie so many sectors apart.
  void join_halves(double inner, double outer, double angle, long steps)
  {
    const Line first{node_at(inner), node_at(inner + angle), angle};
    if (steps % n_sectors == 0)
      file.lines.push_back(first);
    else
      add_pair(first, {node_at(outer), node_at(outer + angle), angle}, is_antiperiodic && steps % 2 != 0);
  }

  File               &file;
  const Property      property;
  const int           number;
  const bool          is_antiperiodic;
  Place               centre;
  std::array<Side, 2> sides;
  int                 n_sectors = 1;
  /// The two lines of a pair are told apart by their rows.
  unsigned rows_of_joints = 0;
};
} // namespace

void draw_air_gaps(File &file)
{
  for (int number = 1; number <= std::ssize(file.boundaries) && file.kind == Kind::magnetics; ++number)
    if (std::ranges::count(file.lines, number, &Line::boundary) > 0)
      if (const double type = file.boundaries[number - 1].number("BdryType"); type == 6 || type == 7)
        AirGap(file, number).draw();
}
} // namespace hpgoal::femm
