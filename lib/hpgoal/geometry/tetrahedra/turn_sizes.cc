#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/tetrahedra/turn_sizes.h>

#include <gmsh.h>

#include <numbers>

namespace hpgoal::reading
{
namespace
{
/// An edge may turn this much further than its share of a circle.
constexpr double spare_turn = 1.15;
/// As a share of the model's diameter.
constexpr double least_length = 1e-9;
/// Of the size with the distance. With more, cells at the rims fold, and with less there are many more cells.
constexpr double growth_from_holes = 2;
/// Makes Gmsh round the number of edges down where it is a whole number.
constexpr double spare_length = 1.01;

double angle_between(const Point<3> &a, const Point<3> &b)
{
  return std::atan2(norm(cross(a, b)), dot(a, b));
}

/// How much a curve turns, or a surface along one of its lines, and how long that is.
struct Turn
{
  double angle = 0, length = 0;
};

/// Of the line with the median radius, so that neither a pole nor the tip of a cone sets the size.
Turn typical_turn(int surface, int direction)
{
  constexpr int       n_lines = 5, n_steps = 16;
  std::vector<double> lower, upper;
  gmsh::model::getParametrizationBounds(2, surface, lower, upper);
  std::vector<Turn> turns;
  for (int line = 0; line < n_lines; ++line)
    {
      std::vector<double> parameters, normals;
      for (int step = 0; step <= n_steps; ++step)
        for (int d = 0; d < 2; ++d)
          parameters.push_back(
              std::lerp(lower[d], upper[d], d == direction ? 0.001 + 0.998 * step / n_steps : (line + 0.5) / n_lines));
      gmsh::model::getNormal(surface, parameters, normals);
      const std::vector<Point<3>> x    = values_of(2, surface, parameters);
      Turn                       &turn = turns.emplace_back();
      for (int step = 0; step < n_steps; ++step)
        {
          const auto normal = [&](int k) { return Point<3>{normals[3 * k], normals[3 * k + 1], normals[3 * k + 2]}; };
          turn.angle += angle_between(normal(step), normal(step + 1));
          turn.length += norm(x[step + 1] - x[step]);
        }
    }
  std::ranges::sort(turns, {}, [](const Turn &turn) { return turn.length > 0 ? turn.angle / turn.length : 0; });
  return turns[n_lines / 2];
}

std::vector<Point<3>> points_along(int curve)
{
  constexpr int       n_steps = 48;
  std::vector<double> lower, upper, parameters;
  gmsh::model::getParametrizationBounds(1, curve, lower, upper);
  for (int step = 0; step <= n_steps; ++step)
    parameters.push_back(std::lerp(lower[0], upper[0], static_cast<double>(step) / n_steps));
  return values_of(1, curve, parameters);
}

Turn turn_of(const std::vector<Point<3>> &x)
{
  Turn turn;
  for (std::size_t k = 1; k < x.size(); ++k)
    {
      turn.length += norm(x[k] - x[k - 1]);
      turn.angle += k > 1 ? angle_between(x[k] - x[k - 1], x[k - 1] - x[k - 2]) : 0;
    }
  // Half a step at each end has no angle between chords.
  turn.angle *= static_cast<double>(x.size() - 1) / static_cast<double>(x.size() - 2);
  return turn;
}

/// The pole of a sphere is a curve too, of no length.
bool is_round(const GeoModel &model, CadParts &parts, int curve)
{
  return !parts.curve(curve).is_straight() && turn_of(points_along(curve)).length > least_length * model.diameter();
}

void limit(Sizes &sizes, int dim, int tag, double size)
{
  double &own = sizes.limits.try_emplace({dim, std::abs(tag)}, INFINITY).first->second;
  own         = std::min(own, spare_length * size);
}

/// A fillet takes long cells, since no edge on it can turn far. On a pipe or a ball only small ones are safe.
void limit_surface(Sizes &sizes, int surface, double step)
{
  std::vector<std::pair<int, int>> limited;
  gmsh::model::getBoundary({{2, surface}}, limited, false, false);
  limited.emplace_back(2, surface);
  for (int direction = 0; direction < 2; ++direction)
    if (const Turn turn = typical_turn(surface, direction); turn.angle > spare_turn * step)
      for (const auto &[dim, tag] : limited)
        limit(sizes, dim, tag, step * turn.length / turn.angle);
}

/// A long straight edge that ends at a hole may leave it between an arc and its chord, where no cell has room.
void limit_curve(Sizes &sizes, int curve, double step)
{
  const std::vector<Point<3>> x    = points_along(curve);
  const Turn                  turn = turn_of(x);
  if (!(turn.angle > spare_turn * step))
    return;
  FineSpot spot{.size = spare_length * step * turn.length / turn.angle};
  limit(sizes, 1, curve, step * turn.length / turn.angle);
  for (const Point<3> &each : x)
    spot.centre = spot.centre + (1. / static_cast<double>(x.size())) * each;
  for (const Point<3> &each : x)
    spot.radius = std::max(spot.radius, norm(each - spot.centre));
  spot.growth = growth_from_holes;
  // A ball around a spiral would hold much else.
  if (spot.radius < 2 * turn.length / turn.angle)
    sizes.spots.push_back(spot);
}

/// Curves between the same two points must not all become one edge.
void separate_twin_curves(Sizes &sizes, const GeoModel &model, CadParts &parts)
{
  std::map<std::vector<std::pair<int, int>>, std::vector<int>> by_ends;
  for (const auto &[dim, tag] : model.parts())
    if (std::vector<std::pair<int, int>> ends; dim == 1)
      {
        gmsh::model::getBoundary({{dim, tag}}, ends, false, false);
        std::ranges::sort(ends);
        by_ends[ends].push_back(tag);
      }
  for (const auto &[ends, curves] : by_ends)
    for (const int curve : curves)
      if (curves.size() > 1 && is_round(model, parts, curve))
        limit(sizes, 1, curve, turn_of(points_along(curve)).length / 2);
}
} // namespace

Sizes sizes_for_turns(const GeoModel &model, CadParts &parts, int per_circle)
{
  const double step = 2 * std::numbers::pi / per_circle;
  Sizes        sizes{.per_circle = per_circle};
  for (const auto &[dim, tag] : model.parts())
    if (dim == 1 && is_round(model, parts, tag))
      limit_curve(sizes, tag, step);
    else if (dim == 2 && !parts.surface(tag).is_flat())
      limit_surface(sizes, tag, step);
  separate_twin_curves(sizes, model, parts);
  return sizes;
}
} // namespace hpgoal::reading
