#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/gmsh/cad_curve.h>
#include <hpgoal/geometry/gmsh/geo_model.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/gmsh/model_scripts.h>
#include <hpgoal/geometry/isolate.h>

#include <fmt/format.h>
#include <gmsh.h>
#include <hpgoal/geometry/gmsh/femm_geometry.h>
#include <hpgoal/problem/femm/file.h>

namespace hpgoal::reading
{
namespace
{
/// The count of cells is foretold only if the curves have more than this many segments that no size changes.
constexpr double many_fixed_segments = 1000;

/// Gmsh's own settings, which a script may raise, and the elements around a circle otherwise.
constexpr double gmsh_curve_nodes = 3, gmsh_circle_nodes = 7, usual_per_circle = 8;

Bounds<3> bounds_of_model()
{
  Bounds<3> box;
  gmsh::model::getBoundingBox(-1, -1, box.lower[0], box.lower[1], box.lower[2], box.upper[0], box.upper[1],
                              box.upper[2]);
  return box;
}

double count_elements(int dim, int entity = -1)
{
  std::vector<int>                      types;
  std::vector<std::vector<std::size_t>> numbers, nodes;
  gmsh::model::mesh::getElements(types, numbers, nodes, dim, entity);
  double count = 0;
  for (const std::vector<std::size_t> &of_type : numbers)
    count += static_cast<double>(of_type.size());
  return count;
}

/// The second side of a crack is known only by its mesh. It takes the curve or surface of the first, at the same place.
void follow_twins(RawMesh &mesh)
{
  const auto places = [&](const Element &element) {
    std::set<Point<3>> points;
    for (const unsigned node : element.nodes)
      points.insert(mesh.nodes[node]);
    return points;
  };
  const int                                     dim = mesh.dim();
  std::map<std::set<Point<3>>, const Element *> curved;
  for (const Element &element : mesh.elements)
    if (element.dim() < dim && !is_discrete(element.dim(), element.entity))
      curved.emplace(places(element), &element);
  for (Element &element : mesh.elements)
    if (element.dim() < dim && is_discrete(element.dim(), element.entity) && curved.contains(places(element)))
      {
        const Element &twin = *curved.at(places(element));
        element.entity      = twin.entity;
        element.is_twin     = true;
        element.span        = mesh.nodes[element.nodes[0]] == mesh.nodes[twin.nodes[0]]
                                  ? twin.span
                                  : std::array{twin.span[1], twin.span[0]};
      }
}
} // namespace

GeoModel::GeoModel(const MeshSource &source, std::vector<WantedCells::Copy> wanted_copies) : file(source.file.string())
{
  if (is_cad_file(source.file))
    of_cad_file = import_cad_file(source.file);
  else if (femm::is_model(source.file))
    of_cad_file = import_femm_model(source.file);
  else
    run_script(source);
  choose_entities();
  const auto [lower, upper] = bounds_of_model();
  diagonal                  = norm(upper - lower);
  size_factor               = gmsh_option("Mesh.MeshSizeFactor");
  extends_sizes             = gmsh_option("Mesh.MeshSizeExtendFromBoundary");
  circle_nodes              = gmsh_option("Mesh.MinimumCirclePoints");
  curve_nodes               = gmsh_option("Mesh.MinimumCurvePoints");
  precision                 = gmsh_option("Mesh.LcIntegrationPrecision");
  is_flexible               = gmsh_option("Mesh.FlexibleTransfinite") != 0;
  per_turn                  = gmsh_option("Mesh.MeshSizeFromCurvature");
  // Threads would make the mesh differ from run to run.
  for (const char *option : {"General.NumThreads", "Mesh.MaxNumThreads1D", "Mesh.MaxNumThreads2D",
                             "Mesh.MaxNumThreads3D", "Mesh.ElementOrder", "General.AbortOnError"})
    gmsh::option::setNumber(option, 1);
  gmsh::option::setNumber("General.Verbosity", 2);
  gmsh::option::setNumber("Mesh.NbPartitions", 0);
  // Gmsh 4.8 crashes in its algorithms 8 and 9, which have no bearing on the shape.
  if (gmsh_option("Mesh.Algorithm") > 7)
    gmsh::option::setNumber("Mesh.Algorithm", 6);
  scale = gmsh_option("Mesh.ScalingFactor");
  if (!(scale >= min_length && scale <= max_length))
    throw InputError({file}, fmt::format("Mesh.ScalingFactor is {}. Make it a positive number.", scale));

  keeps_mesh = keeps_mesh && count_elements(dimension) > 0;
  if (keeps_mesh)
    gmsh::model::mesh::setOrder(1);
  else
    {
      find_knots();
      coarsen_default_size();
      if (may_count_points)
        refuse_too_many_points();
      if (may_set_sizes)
        refuse_if_too_fine();
      for (WantedCells::Copy &copy : wanted_copies)
        copy.motion.shift /= scale;
      meshed_alike = copy_meshes(wanted_copies, dimension, diagonal);
    }
}

void GeoModel::run_script(const MeshSource &source)
{
  ModelScripts scripts(source.file);
  allow_seconds(max_script_seconds);
  scripts.run(source.commands == MeshSource::Commands::run, source.definitions);
  allow_seconds(max_mesh_seconds);
  keeps_mesh       = scripts.edits_mesh();
  may_count_points = scripts.may_mention({"Transfinite", "Layers", "Minimum"});
  may_set_sizes    = scripts.may_mention({"Point", "Size", "Characteristic", "Field"});
  may_have_field   = scripts.may_mention({"Field"});
}

void GeoModel::choose_entities()
{
  gmsh::model::getEntities(entities);
  for (const auto &[dim, tag] : entities)
    dimension = std::max(dimension, dim);
  if (dimension < 2)
    throw InputError({file}, "The script defines no surface or volume. Add a Plane Surface or a Volume.");

  const auto is_loose = [&](const std::pair<int, int> &entity) {
    std::vector<int> groups;
    gmsh::model::getPhysicalGroupsForEntity(entity.first, entity.second, groups);
    return entity.first == dimension && groups.empty();
  };
  if (gmsh_option("Mesh.SaveAll") == 0 && std::ranges::any_of(entities, [&](const std::pair<int, int> &entity) {
        return entity.first == dimension && !is_loose(entity);
      }))
    std::erase_if(entities, is_loose);
}

void GeoModel::find_knots()
{
  const double round_off = bounds_of_model().round_off();
  for (const auto &[dim, tag] : entities)
    if (dim == 1 && dimension == 2)
      if (std::vector<double> found = Curve(tag).knots(round_off); !found.empty())
        knots[tag] = std::move(found);
}

void GeoModel::coarsen_default_size() const
{
  // Where the script sets no size, Gmsh takes a tenth of the bounding box. No option changes that alone.
  if (size_factor != 1)
    return;
  const auto [lower, upper] = bounds_of_model();
  const Point<3>    margin  = (dimension == 2 ? 0.5 : 1.) * (upper - lower);
  const std::string command =
      fmt::format("BoundingBox {{{}, {}, {}, {}, {}, {}}};\n", lower[0] - margin[0], upper[0] + margin[0],
                  lower[1] - margin[1], upper[1] + margin[1], lower[2] - margin[2], upper[2] + margin[2]);
  gmsh_error_of([&] { gmsh::merge(memory_file(command)); });
}

void GeoModel::refuse_too_many_points() const
{
  // Gmsh can divide the points of transfinite curves by a factor. The count of cells then grows with a power of that
  // factor, which is below the dimension where layers are extruded.
  const auto count = [&](double factor, int dim) {
    generate({.factor = factor, .scales_transfinite = true}, dim);
    return count_elements(dim);
  };
  const auto refuse_above_limit = [&](double estimate) {
    if (estimate > 2 * max_cells)
      throw InputError({file},
                       fmt::format("The script asks for about {:.0e} elements, and the limit is {} cells. Use "
                                   "fewer points or larger sizes: hpgoal refines the mesh where that is needed.",
                                   estimate, max_cells));
  };
  const double least    = count(0x1p40, 1);
  double       segments = 0;
  for (const double factor : {0x1p26, 0x1p14, 0x1p7, 0x1p4})
    if (const double more = count(factor, 1) - least; segments == 0 && more > 20)
      {
        segments = more * factor;
        break;
      }
  refuse_above_limit(segments);
  generate({0x1p40}, 1);
  if (segments == 0 || count_elements(1) - least < (dimension == 2 ? many_fixed_segments : many_fixed_segments / 4))
    return;

  constexpr double enough_to_extrapolate = 2000;
  double           coarser               = 0;
  for (double factor = std::exp2(std::ceil(std::log2(segments / 20))); factor >= 2; factor /= 2)
    {
      const double finer = count(factor, dimension);
      if (coarser > 0 && finer > std::max(enough_to_extrapolate, 2 * coarser))
        return refuse_above_limit(finer * std::pow(factor, std::min<double>(std::log2(finer / coarser), dimension)));
      coarser = finer;
    }
}

void GeoModel::refuse_if_too_fine() const
{
  // Coarse meshes foretell the size of the real one at a small share of its cost. The difference of two counts leaves
  // out the elements that the geometry needs at any size.
  const auto count = [&](double factor, int dim) {
    generate({factor}, dim);
    return count_elements(dim);
  };
  const auto refuse_above_limit = [&](double estimate) {
    if (estimate > max_cells)
      throw InputError({file}, fmt::format("The mesh sizes ask for more than {:.0e} elements, and the limit is {} "
                                           "cells. Make them larger: hpgoal refines the mesh where that is needed.",
                                           estimate, max_cells));
  };
  const double least = count(0x1p40, 1);
  for (const double factor : {0x1p26, 0x1p14, 0x1p7, 0x1p4})
    if (const double segments = count(factor, 1) - least; segments > (dimension == 2 ? 100 : 20))
      {
        refuse_above_limit(segments * factor / 2);
        double coarser = count(factor * segments, dimension);
        for (double step = factor * segments / 2; step >= factor; step /= 2)
          {
            const double finer = count(step, dimension);
            if (finer - coarser > 200)
              refuse_above_limit((finer - coarser) * std::pow(step, dimension) / 2);
            if (finer - coarser > 5000)
              break;
            coarser = finer;
          }
        return;
      }
}

std::string GeoModel::generate(const Sizes &sizes) const
{
  if (keeps_mesh)
    return {};
  std::string error = generate(sizes, dimension);
  for (const auto &[dim, tag] : entities)
    if (dim == dimension && error.empty() && count_elements(dim, tag) == 0)
      error = fmt::format("{} {} has no elements", dim == 2 ? "Surface" : "Volume", tag);
  return error;
}

std::string GeoModel::generate(const Sizes &sizes, int up_to_dim) const
{
  gmsh::option::setNumber("Mesh.MeshSizeFactor", size_factor * sizes.factor);
  const double per_circle = std::max(circle_nodes > gmsh_circle_nodes ? circle_nodes - 1 : 0,
                                     sizes.per_circle > 0 ? sizes.per_circle : usual_per_circle);
  gmsh::option::setNumber("Mesh.MinimumCirclePoints", per_circle * sizes.curve_factor + (sizes.per_circle > 0 ? 0 : 1));
  gmsh::option::setNumber("Mesh.MinimumCurvePoints", sizes.allows_single_arcs && curve_nodes == gmsh_curve_nodes
                                                         ? 2
                                                         : (curve_nodes - 1) * sizes.curve_factor + 1);
  // Sizes from the curvature are a last resort, since they shrink without end at the tip of a cone.
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature",
                          std::max(per_turn, sizes.curve_factor > 1 ? 8. * sizes.curve_factor : 0));
  gmsh::option::setNumber("Mesh.FlexibleTransfinite", is_flexible || sizes.factor < 1 || sizes.scales_transfinite);
  // The spots grade the mesh around small holes. Gmsh would spread their sizes far over the faces.
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary",
                          sizes.per_circle > 0 && !may_set_sizes ? 0 : extends_sizes);
  // Counting needs no precision, and integrating over the kinks of the spots to nine digits is slow.
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision",
                          sizes.spots.empty() && sizes.per_circle == 0 && sizes.factor <= 2 ? precision : 1e-4);
  gmsh::model::mesh::setSizeCallback([&](int dim, int tag, double x, double y, double z) {
    const auto limit = sizes.limits.find({dim, tag});
    double     size  = limit == sizes.limits.end() ? 1e22 : limit->second;
    for (const FineSpot &spot : sizes.spots)
      size =
          std::min(size, spot.size + spot.growth * std::max(0., norm(Point<3>{x, y, z} - spot.centre) - spot.radius));
    return size == 1e22 ? size : size / (size_factor * sizes.factor);
  });
  std::string error = gmsh_error_of([&] {
    // Only meshing the curves discards the old mesh.
    gmsh::model::mesh::generate(1);
    for (const auto &[curve, parameters] : knots)
      if (sizes.follows_knots)
        Curve(curve).insert_nodes(parameters);
    if (up_to_dim > 1)
      gmsh::model::mesh::generate(up_to_dim);
  });
  gmsh::model::mesh::removeSizeCallback();
  return error;
}

RawMesh GeoModel::mesh() const
{
  RawMesh raw = mesh_of_entities(entities, file);
  // Users never see the numbers that Gmsh gives.
  for (Element &element : raw.elements)
    element.number = 0;
  for (const auto &[dim, tag] : entities)
    if (dim == 1)
      Curve(tag).find_spans(raw);
  if (keeps_mesh)
    follow_twins(raw);
  tidy(raw);
  return raw;
}
} // namespace hpgoal::reading
