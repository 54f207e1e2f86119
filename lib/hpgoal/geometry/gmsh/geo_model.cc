#include <hpgoal/geometry/gmsh/cad_curve.h>
#include <hpgoal/geometry/gmsh/geo_model.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/gmsh/script.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/mesh_text.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>
#include <gmsh.h>

namespace hpgoal::reading
{
namespace
{
/// The scripts of a model, as Gmsh is to see them.
struct Scripts
{
  /// The file itself if it needs no change, since Gmsh then also finds paths that the script computes.
  std::string path_for(const std::filesystem::path &file, const std::string &shown)
  {
    const std::filesystem::path absolute = std::filesystem::absolute(file).lexically_normal();
    if (const auto [entry, is_new] = paths.try_emplace(absolute, absolute.string()); !is_new)
      return entry->second;
    std::string  bytes  = text::read_file(file);
    const Script script = prepare_script(text::decode(bytes, shown), absolute, [&](const std::filesystem::path &other) {
      std::error_code ignored;
      return std::filesystem::is_regular_file(other, ignored) ? path_for(other, other.string()) : other.string();
    });
    edit_mesh |= script.edits_mesh;
    std::erase(bytes, '\r');
    // Gmsh skips a last statement without a line end after it.
    if (script.text != bytes || !bytes.ends_with('\n') || absolute.extension() != ".geo")
      paths[absolute] = memory_file(script.movable_text + "\n");
    names[paths[absolute]] = shown;
    return paths[absolute];
  }

  /// Turns Gmsh's "'path', line 3: syntax error" into a message of ours.
  InputError error(const std::string &message, const std::string &main_file) const
  {
    const auto advise = [](std::string_view cause) {
      return fmt::format("Gmsh cannot run the script: {}. Correct it; Gmsh {} must be able to open it.", cause,
                         GMSH_API_VERSION);
    };
    for (const auto &[path, shown] : names)
      if (const std::string prefix = "'" + path + "', line "; message.starts_with(prefix))
        {
          const std::size_t colon = std::min(message.find(':', prefix.size()), message.size() - 1);
          return InputError({shown, static_cast<unsigned>(std::strtoul(&message[prefix.size()], nullptr, 10))},
                            advise(text::trim(std::string_view(message).substr(colon + 1))));
        }
    return InputError({main_file}, advise(message));
  }

  std::map<std::filesystem::path, std::string> paths;
  std::map<std::string, std::string>           names;
  bool                                         edit_mesh = false;
};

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
} // namespace

GeoModel::GeoModel(const std::filesystem::path &path) : file(path.string())
{
  run_script(path);
  choose_entities();
  size_factor  = gmsh_option("Mesh.MeshSizeFactor");
  circle_nodes = std::max(gmsh_option("Mesh.MinimumCirclePoints"), 9.);
  curve_nodes  = gmsh_option("Mesh.MinimumCurvePoints");
  precision    = gmsh_option("Mesh.LcIntegrationPrecision");
  is_flexible  = gmsh_option("Mesh.FlexibleTransfinite") != 0;
  per_turn     = gmsh_option("Mesh.MeshSizeFromCurvature");
  // Threads would make the mesh differ from run to run.
  for (const char *option : {"General.NumThreads", "Mesh.MaxNumThreads1D", "Mesh.MaxNumThreads2D",
                             "Mesh.MaxNumThreads3D", "Mesh.ElementOrder", "General.AbortOnError", "General.Verbosity"})
    gmsh::option::setNumber(option, 1);
  gmsh::option::setNumber("Mesh.NbPartitions", 0);

  keeps_mesh = keeps_mesh && count_elements(dimension) > 0;
  if (keeps_mesh)
    gmsh::model::mesh::setOrder(1);
  else
    {
      find_knots();
      coarsen_default_size();
      refuse_if_too_fine();
    }
}

void GeoModel::run_script(const std::filesystem::path &path)
{
  Scripts           scripts;
  const std::string prepared = scripts.path_for(path, file);
  allow_seconds(max_script_seconds);
  if (const std::string error = gmsh_error_of([&] { gmsh::open(prepared); }); !error.empty())
    throw scripts.error(error, file);
  allow_seconds(max_mesh_seconds);
  keeps_mesh = scripts.edit_mesh;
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
  gmsh::option::setNumber("Mesh.MinimumCirclePoints", (circle_nodes - 1) * sizes.curve_factor + 1);
  gmsh::option::setNumber("Mesh.MinimumCurvePoints", (curve_nodes - 1) * sizes.curve_factor + 1);
  // Sizes from the curvature are a last resort, since they shrink without end at the tip of a cone.
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature",
                          std::max(per_turn, sizes.curve_factor > 1 ? 8. * sizes.curve_factor : 0));
  gmsh::option::setNumber("Mesh.FlexibleTransfinite", is_flexible || sizes.factor < 1);
  // Counting needs no precision, and integrating over the kinks of the spots to nine digits is slow.
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", sizes.spots.empty() && sizes.factor <= 2 ? precision : 1e-4);
  gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double z) {
    double size = 1e22;
    for (const FineSpot &spot : sizes.spots)
      size = std::min(size, spot.size + std::max(0., norm(Point<3>{x, y, z} - spot.centre) - spot.radius));
    return sizes.spots.empty() ? size : size / (size_factor * sizes.factor);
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
  tidy(raw);
  return raw;
}
} // namespace hpgoal::reading
