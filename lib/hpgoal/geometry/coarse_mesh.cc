#include <hpgoal/geometry/abaqus/inp.h>
#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/box.h>

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/geometry/gmsh/element_shapes.h>
#include <hpgoal/geometry/gmsh/geo.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/mesh_text.h>
#include <hpgoal/geometry/pack.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using namespace reading;

AnyCoarseMesh read_file(const MeshSource &source)
{
  const std::string file   = source.file.string();
  const std::string ending = text::folded(source.file.extension().string());
  const std::string bytes  = read_mesh_file(source.file, source.location);
  start_gmsh();
  if (ending == ".geo" || ending == ".geo_unrolled")
    return mesh_geo(source.file);
  if (ending == ".inp" || ending == ".ucd")
    return from_elements(
        parse_inp(decode_mesh_text(bytes, file), file, [](const std::filesystem::path &path, const Location &where) {
          return decode_mesh_text(read_mesh_file(path, where), path.string());
        }));
  if (ending.starts_with(".msh") || bytes.starts_with("$MeshFormat"))
    return from_elements(read_msh(bytes, file));
  throw InputError(source.location, fmt::format("The format of the mesh \"{}\" is not supported. Use Gmsh's .geo or "
                                                ".msh, or an Abaqus or UCD .inp file; Gmsh converts many others.",
                                                file));
}
} // namespace

AnyCoarseMesh load_mesh(const MeshSource &source, const Communicator &communicator)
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
  if (source.file.empty())
    return make_box(source);
  std::string packed;
  communicator.together([&] {
    if (communicator.is_root())
      packed = run_isolated(source.file.string(), [&] { return pack(read_file(source)); });
  });
  broadcast(packed, communicator);
  return unpack(packed);
}
} // namespace hpgoal
