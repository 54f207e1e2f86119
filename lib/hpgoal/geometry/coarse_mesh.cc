#include <hpgoal/geometry/abaqus/inp.h>
#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/box.h>
#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/geometry/gmsh/cad_file.h>
#include <hpgoal/geometry/gmsh/element_shapes.h>
#include <hpgoal/geometry/gmsh/geo.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/gmsh/model_scripts.h>
#include <hpgoal/geometry/gmsh/msh.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/mesh_text.h>
#include <hpgoal/geometry/pack.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>
#include <hpgoal/problem/femm/file.h>

namespace hpgoal
{
namespace
{
using namespace reading;

/// Names the script's shell commands on standard error, or refuses them. Returns whether it has any.
bool announce_commands(const MeshSource &source)
{
  read_mesh_file(source.file, source.location);
  const ModelScripts scripts(source.file);
  for (const auto &[where, command] : scripts.commands())
    {
      // A terminal would obey control characters, which could hide the command.
      std::string shown = command;
      std::ranges::replace_if(
          shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
      if (source.commands == MeshSource::Commands::refuse)
        throw InputError(where, fmt::format("The script runs a shell command, which --no-shell forbids: {}", shown));
      fmt::print(stderr, "{}{} shell command: {}\n", where.prefix(),
                 source.commands == MeshSource::Commands::run ? "The script may run this" : "A check does not run this",
                 shown);
    }
  return !scripts.commands().empty();
}

bool is_abaqus_ending(const std::string &ending)
{
  return ending == ".inp" || ending == ".ucd";
}

bool is_msh_ending(const std::string &ending)
{
  return ending.starts_with(".msh");
}

AnyCoarseMesh read_file(const MeshSource &source, const WantedCells &wanted)
{
  const std::string file   = source.file.string();
  const std::string ending = text::folded(source.file.extension().string());
  const std::string bytes  = read_mesh_file(source.file, source.location);
  start_gmsh();
  if (is_drawing(source))
    {
      WantedCells unscaled = wanted;
      for (WantedCells::Copy &copy : unscaled.copies)
        copy.motion.shift /= source.scale;
      return mesh_geo(source, unscaled);
    }
  if (is_abaqus_ending(ending))
    return from_elements(parse_inp(decode_mesh_text(bytes, file), file,
                                   [](const std::filesystem::path &path, const Location &where) {
                                     return decode_mesh_text(read_mesh_file(path, where), path.string());
                                   }),
                         wanted.tetrahedra);
  if (is_msh_ending(ending) || bytes.starts_with("$MeshFormat"))
    return from_elements(read_msh(bytes, file), wanted.tetrahedra);
  throw InputError(source.location,
                   fmt::format("The format of the mesh \"{}\" is not supported. Use Gmsh's .geo or "
                               ".msh, a STEP or BREP file, or an Abaqus or UCD .inp file; Gmsh converts many others.",
                               file));
}

/// A box follows the jumps of the laws, which are in scaled coordinates.
AnyCoarseMesh scaled_box(MeshSource source, const std::vector<Function> &laws, const WantedCells &wanted)
{
  for (std::vector<double> *corner : {&source.box_lower, &source.box_upper})
    std::ranges::transform(*corner, corner->begin(), [&](double x) { return source.scale * x; });
  AnyCoarseMesh box = make_box(source, laws);
  if (wanted.tetrahedra == Tetrahedra::everywhere && std::holds_alternative<CoarseMesh<3>>(box))
    return as_tetrahedra(std::get<CoarseMesh<3>>(std::move(box)));
  return box;
}

AnyCoarseMesh load_unscaled(const MeshSource &source, const Communicator &communicator, const WantedCells &wanted)
{
  if (source.given)
    {
      const std::size_t hash = std::hash<std::string>()(pack(source.given->mesh));
      if (mpi::logical_or(mpi::broadcast(communicator, hash) != hash, communicator))
        throw InputError(source.location,
                         "The ranks have given different triangulations. Set the ids, the vertices and the "
                         "manifolds of all coarse cells on every rank, not only of the locally owned ones.");
      return source.given->mesh;
    }

  std::string packed;
  bool        skips_commands = false;
  try
    {
      communicator.together([&] {
        if (!communicator.is_root())
          return;
        skips_commands =
            is_script(source.file) && announce_commands(source) && source.commands == MeshSource::Commands::skip;
        packed = run_isolated(
            source.file.string(), [&] { return pack(read_file(source, wanted)); }, source.shows_progress);
      });
    }
  catch (const InputError &error)
    {
      if (mpi::logical_or(skips_commands, communicator))
        throw MeshNeedsCommands({}, error.what());
      throw;
    }
  broadcast(packed, communicator);
  return unpack(packed);
}
} // namespace

template <int dim>
void CoarseMesh<dim>::scale(double factor)
{
  for (Point<dim> &x : vertices)
    x = factor * x;
  for (Cell &cell : cells)
    {
      for (Point<dim> &x : cell.map.nodes)
        x = factor * x;
      cell.shape_errors = factor * cell.shape_errors;
    }
}

template <int dim>
double CoarseMesh<dim>::diameter() const
{
  Bounds<dim> bounds;
  for (const Point<dim> &x : vertices)
    bounds.add(x);
  double diagonal = 0;
  for (int d = 0; d < dim; ++d)
    diagonal = std::hypot(diagonal, bounds.upper[d] - bounds.lower[d]);
  return diagonal;
}

template struct CoarseMesh<2>;
template struct CoarseMesh<3>;

bool are_same_mesh(const MeshSource &a, const MeshSource &b)
{
  const auto key = [](const MeshSource &of) {
    return std::tie(of.file, of.box_lower, of.box_upper, of.given, of.scale, of.definitions);
  };
  return key(a) == key(b);
}

std::set<std::string> unlisted_constants(const MeshSource &source)
{
  const bool has_script = !source.given && is_script(source.file);
  if (!has_script && !source.definitions.empty())
    throw InputError(
        source.location,
        "The \"Definitions\" of a Mesh are for a .geo file. Remove them. A \"Box\" can use any definition as it is.");
  if (std::error_code error; !has_script || !is_regular_file(source.file, error))
    return {};

  const ModelScripts scripts(source.file);
  ScriptNames        names = scripts.names();
  for (const auto &[name, value] : source.definitions)
    if (names.constants.erase(name);
        names.overwritten.contains(name) ||
        (!names.mentioned.contains(name) && !names.mentioned.contains("Include") && !names.mentioned.contains("Merge")))
      throw InputError(
          source.location,
          fmt::format(
              "The Mesh passes the definition \"{0}\" on, but {1} {2}. Write \"DefineConstant[{0} = ...];\" there.",
              name, source.file.filename().string(),
              names.overwritten.contains(name) ? "sets it anew" : "does not use it"));
  return names.constants;
}

bool is_mesh_file(const std::filesystem::path &file)
{
  const std::string ending = text::folded(file.extension().string());
  return is_script(file) || is_cad_file(file) || is_abaqus_ending(ending) || is_msh_ending(ending);
}

bool is_drawing(const MeshSource &source)
{
  return !source.given && (is_script(source.file) || is_cad_file(source.file) || femm::is_model(source.file));
}

AnyCoarseMesh load_mesh(const MeshSource &source, const Communicator &communicator, const std::vector<Function> &laws,
                        const WantedCells &wanted)
{
  if (!(source.scale >= min_length && source.scale <= max_length))
    throw InputError(source.location,
                     fmt::format("\"Scale\" is {}. Make it a number between 1e-30 and 1e30.", source.scale));
  if (!source.given && source.file.empty())
    return scaled_box(source, laws, wanted);

  AnyCoarseMesh mesh = load_unscaled(source, communicator, wanted);
  std::visit(
      [&]<int dim>(CoarseMesh<dim> &cells) {
        if (source.scale != 1)
          {
            cells.scale(source.scale);
            if (const double size = cells.diameter(); !(size >= min_length && size <= max_length))
              throw InputError(source.location, fmt::format("With its \"Scale\", {} has the size {:.1e}. Choose one "
                                                            "that makes it between 1e-30 and 1e30.",
                                                            cells.name, size));
          }
        if (!cells.remarks.empty())
          cells.remarks += source.scale == 1 ? " Give all other data in that unit too, or set \"Scale\".\n"
                                             : fmt::format(" \"Scale\" multiplies them by {}.\n", source.scale);
      },
      mesh);
  return mesh;
}
} // namespace hpgoal
