#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/gmsh/cad_measures.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/measures.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <numeric>
#include <unordered_map>
#include <utility>

namespace hpgoal::reading
{
namespace
{
using Entity = std::pair<int, int>;

/// OpenCASCADE integrates with a fixed rule, which is right only to about the first share on trimmed surfaces, and to
/// the second on splines: it gives an ellipsoid 0.35% too much area.
constexpr double kernel_accuracy = 2e-3, kernel_accuracy_on_splines = 1e-2;
/// Its curves meet only to within this distance.
constexpr double kernel_tolerance = 1e-7;
/// The sums along curves below are right to about this share, beside the error that they estimate themselves.
constexpr double curve_accuracy = 1e-8;

struct Measure
{
  double value = 0, error = 0;
};

/// A curve's length, and half the integral of (x - origin) x dx along it. Over a loop the latter sums to its area.
struct CurveSums
{
  CurveSums(int curve, const Point<3> &origin)
  {
    // Polygons converge with the square of the step also across corners, so two of them give the error as well.
    constexpr int       n_steps = 1 << 12;
    std::vector<double> lower, upper, parameters;
    gmsh::model::getParametrizationBounds(1, curve, lower, upper);
    const int n = has_no_curvature(1, curve) ? 2 : n_steps;
    for (int k = 0; k <= n; ++k)
      parameters.push_back(std::lerp(lower[0], upper[0], 1. * k / n));
    const std::vector<Point<3>> x = values_of(1, curve, parameters);

    std::array<double, 2>   lengths{};
    std::array<Point<3>, 2> areas{};
    for (const int step : {1, 2})
      for (int k = 0; k < n; k += step)
        {
          lengths[step - 1] += norm(x[k + step] - x[k]);
          areas[step - 1] = areas[step - 1] + 0.5 * cross(x[k] - origin, x[k + step] - origin);
        }
    // A corner between two points may be cut alike by both polygons.
    const double longest_step = lengths[0] / n;
    length                    = {lengths[0], 2 * (lengths[0] - lengths[1]) + (n > 2 ? 8 * longest_step : 0)};
    area                      = areas[0];
    area_error                = 2 * norm(areas[0] - areas[1]) + (n > 2 ? 8 * longest_step * longest_step : 0);
    ends                      = {x.front(), x.back()};
  }

  Measure                 length;
  Point<3>                area{};
  double                  area_error = 0;
  std::array<Point<3>, 2> ends{};
};

std::vector<Entity> boundary_of(const Entity &entity)
{
  std::vector<Entity> boundary;
  gmsh::model::getBoundary({entity}, boundary, false, true);
  return boundary;
}

/// By Green's formula: the largest of the loops, less the others.
std::optional<Measure> plane_area(int surface)
{
  const std::vector<Entity> curves = boundary_of({2, surface});
  if (curves.empty() ||
      std::ranges::any_of(curves, [](const Entity &curve) { return is_discrete(1, std::abs(curve.second)); }))
    return std::nullopt;
  const Point<3>         origin = CurveSums(std::abs(curves[0].second), {}).ends[0];
  std::vector<CurveSums> open;
  double                 perimeter = 0;
  Measure                area;
  for (const auto &[dim, tag] : curves)
    {
      perimeter += open.emplace_back(std::abs(tag), origin).length.value;
      area.error += open.back().area_error;
    }

  // Neither the order nor the directions that Gmsh lists can be relied on, so each loop is followed from end to end.
  const double        gap = 10 * kernel_tolerance * std::min(perimeter, 1.) + 1e-10 * (perimeter + norm(origin));
  std::vector<double> loops;
  while (!open.empty())
    {
      const Point<3> start = open.back().ends[0];
      Point<3>       at = open.back().ends[1], sum = open.back().area;
      for (open.pop_back(); norm(at - start) > gap;)
        {
          const auto starts_here = [&](const CurveSums &curve) {
            return std::min(norm(curve.ends[0] - at), norm(curve.ends[1] - at)) <= gap;
          };
          // Where loops touch, it is not clear which way each goes on.
          if (std::ranges::count_if(open, starts_here) != 1)
            return std::nullopt;
          const auto next        = std::ranges::find_if(open, starts_here);
          const bool is_reversed = norm(next->ends[0] - at) > gap;
          sum                    = sum + (is_reversed ? -1. : 1.) * next->area;
          at                     = next->ends[is_reversed ? 0 : 1];
          open.erase(next);
        }
      loops.push_back(norm(sum));
    }
  area.value = 2 * std::ranges::max(loops) - std::accumulate(loops.begin(), loops.end(), 0.);
  area.error += gap * perimeter;
  return area;
}

/// Nothing for what Gmsh's built-in kernel cannot measure: its volumes and its curved surfaces.
std::optional<Measure> drawn_measure(const Entity &entity)
{
  const auto [dim, tag] = entity;
  std::string type;
  gmsh::model::getType(dim, tag, type);
  if (is_discrete(dim, tag))
    return std::nullopt;
  if (dim == 1)
    return CurveSums(tag, {}).length;
  if (const std::optional<Measure> area = type == "Plane" ? plane_area(tag) : std::nullopt)
    return area;

  std::vector<Entity> of_opencascade;
  gmsh::model::occ::getEntities(of_opencascade, dim);
  double mass = 0;
  if (std::ranges::count(of_opencascade, entity) == 0 ||
      !gmsh_error_of([&] { gmsh::model::occ::getMass(entity.first, entity.second, mass); }).empty())
    return std::nullopt;
  const bool has_splines =
      std::ranges::any_of(dim == 2 ? std::vector{entity} : boundary_of(entity), [](const Entity &surface) {
        std::string kind;
        gmsh::model::getType(2, std::abs(surface.second), kind);
        return kind == "BSpline surface";
      });
  return Measure{std::abs(mass), (has_splines ? kernel_accuracy_on_splines : kernel_accuracy) * std::abs(mass)};
}

/// The measure of a cell, or with `face` of that face.
template <int dim>
double measure_of(const CellShape &shape, int face = -1)
{
  return extent_of(map_of<dim>(shape), face, shape.degree == 1 ? 3 : shape.degree + 2).measure;
}

/// A face that lies a distance e from its surface changes its cell by e times its measure. Its own measure changes by
/// the share e / size, times up to this if it wavers.
constexpr double wavering = 20;

/// By entity.
template <int dim>
std::map<Entity, Measure> meshed_measures(const ShapedMesh &mesh)
{
  std::unordered_map<Key, int, KeyHash> entity_of_face;
  for (const Piece &piece : mesh.pieces.of_dim[dim - 1])
    if (const Element &face = mesh.raw.elements[piece.element]; !face.is_twin)
      entity_of_face[key_of(piece.vertices.data(), (1 << (1 << (dim - 1))) - 1)] = face.entity;

  std::map<Entity, Measure> measures;
  for (std::size_t c = 0; c < mesh.shapes.size(); ++c)
    {
      const Piece     &piece  = mesh.pieces.of_dim[dim][c];
      const CellShape &shape  = mesh.shapes[c];
      Measure         &region = measures[{dim, mesh.raw.elements[piece.element].entity}];
      region.value += measure_of<dim>(shape);
      for (int f = 0; f < 2 * dim; ++f)
        {
          const auto entry = entity_of_face.find(key_of(piece.vertices.data(), face_corners(dim, f)));
          if (entry == entity_of_face.end())
            continue;
          const double of_face = measure_of<dim>(shape, f);
          region.error += shape.errors[f] * of_face;
          // The cell on the other side of an interface does not count the face again.
          if (const int entity = std::exchange(entry->second, 0); entity != 0)
            {
              Measure &face = measures[{dim - 1, entity}];
              face          = {face.value + of_face,
                               face.error + wavering * shape.errors[f] * (dim == 2 ? 1 : std::sqrt(of_face))};
            }
        }
    }
  return measures;
}

std::map<Entity, Measure> measures_of_tetrahedra(const RawMesh &raw, const std::vector<ShapedTetrahedron> &cells)
{
  // A rule with this many points each way is right to this share in a bent cell.
  constexpr int                         n_points         = 5;
  constexpr double                      accuracy_of_rule = 1e-4;
  std::unordered_map<Key, int, KeyHash> entity_of_face;
  for (const Element &face : raw.elements)
    if (face.dim() == 2 && !face.is_twin)
      entity_of_face[key_of(face)] = face.entity;

  std::map<Entity, Measure> measures;
  for (const ShapedTetrahedron &cell : cells)
    {
      const auto add = [&](const Entity &entity, int face) {
        const double value = extent_of(cell.map, face, cell.map.degree == 1 ? 2 : n_points).measure;
        measures[entity].value += value;
        measures[entity].error += cell.map.degree == 1 ? 0 : accuracy_of_rule * value;
        return value;
      };
      const Entity region{3, raw.elements[cell.element].entity};
      add(region, -1);
      for (int k = 0; k < 4; ++k)
        if (const auto entry = entity_of_face.extract(key_of(cell.nodes.data(), 0xF & ~(1 << k))))
          {
            const double area = add({2, entry.mapped()}, face_opposite[k]);
            measures[{2, entry.mapped()}].error += wavering * cell.errors[k] * std::sqrt(area);
            measures[region].error += cell.errors[k] * area;
          }
    }
  return measures;
}

std::string first_wrong_measure(const RawMesh &raw, std::map<Entity, Measure> meshed,
                                const std::vector<Entity> &entities)
{
  const int dim = raw.dim();
  // A face of a region that the mesh has lost altogether has the measure 0.
  for (const Entity &region : entities)
    if (region.first == dim)
      for (const Entity &face : boundary_of(region))
        meshed.try_emplace({dim - 1, std::abs(face.second)});

  const Bounds<3>      bounds = raw.bounds();
  constexpr std::array names{"Curve", "Surface", "Volume"}, measures{"length", "area", "volume"};
  for (auto entry = meshed.rbegin(); entry != meshed.rend(); ++entry)
    {
      const auto &[entity, found]            = *entry;
      const std::optional<Measure> drawn     = drawn_measure(entity);
      const double                 round_off = 1e3 * bounds.round_off() * std::pow(bounds.diameter(), entity.first - 1);
      if (drawn && !(std::abs(found.value - drawn->value) <=
                     found.error + drawn->error + curve_accuracy * drawn->value + round_off))
        return fmt::format("{0} {1} has the {2} {3:.9g} as drawn, but {4:.9g} in the mesh", names[entity.first - 1],
                           entity.second, measures[entity.first - 1], drawn->value, found.value);
    }
  return {};
}
} // namespace

std::string find_wrong_measure(const ShapedMesh &mesh, const std::vector<Entity> &entities)
{
  return first_wrong_measure(mesh.raw, mesh.raw.dim() == 2 ? meshed_measures<2>(mesh) : meshed_measures<3>(mesh),
                             entities);
}

std::string find_wrong_measure(const RawMesh &raw, const std::vector<ShapedTetrahedron> &cells,
                               const std::vector<Entity> &entities)
{
  return first_wrong_measure(raw, measures_of_tetrahedra(raw, cells), entities);
}
} // namespace hpgoal::reading
