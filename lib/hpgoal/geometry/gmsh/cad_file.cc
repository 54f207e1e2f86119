#include <hpgoal/geometry/gmsh/cad_file.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/gmsh/step_names.h>
#include <hpgoal/geometry/gmsh/step_text.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <set>

namespace hpgoal::reading
{
namespace
{
using Entities = std::vector<std::pair<int, int>>;

/// Solids that share more than this share of the smaller one's volume overlap. Less is a contact drawn carelessly.
constexpr double least_overlap = 1e-6;

std::string ending_of(const std::filesystem::path &file)
{
  return text::folded(file.extension().string());
}

/// Gmsh names an entity by its path through the assembly, as in "Shapes/lamp/socket".
std::string name_of(const std::pair<int, int> &entity)
{
  std::string path;
  gmsh::model::getEntityName(entity.first, entity.second, path);
  const std::string name(text::trim(path.substr(path.rfind('/') + 1)));
  return is_placeholder_name(name) ? "" : name;
}

double volume_of(int solid)
{
  double volume = 0;
  gmsh::model::occ::getMass(3, solid, volume);
  return std::abs(volume);
}

/// That of its component in the assembly, and its own.
std::set<std::string> names_of(const std::pair<int, int> &entity, const std::vector<NamedShape> &shapes)
{
  constexpr double      same = 1e-6;
  std::set<std::string> names;
  if (std::string name = name_of(entity); !name.empty())
    names.insert(std::move(name));
  if (shapes.empty())
    return names;
  double   measure = 0;
  Point<3> centre{};
  gmsh::model::occ::getMass(entity.first, entity.second, measure);
  gmsh::model::occ::getCenterOfMass(entity.first, entity.second, centre[0], centre[1], centre[2]);
  for (const NamedShape &shape : shapes)
    if (shape.dim == entity.first && std::abs(std::abs(measure) - shape.measure) <= same * shape.measure &&
        norm(centre - shape.centre) <= same * std::pow(shape.measure, 1. / shape.dim))
      names.insert(shape.name);
  return names;
}

/// What a solid or a face of the file has become.
struct Part
{
  int      dim = 0, number = 0;
  Entities pieces;
};

/// Faces that touch are cut and shared. Each part keeps its number, for all its pieces.
void join(std::vector<Part> &parts, const std::string &file)
{
  Entities              all, joined;
  std::vector<Entities> pieces;
  std::map<int, double> volumes;
  for (const Part &part : parts)
    {
      all.emplace_back(part.dim, part.number);
      if (part.dim == 3)
        volumes[part.number] = volume_of(part.number);
    }
  const std::string error = gmsh_error_of([&] {
    gmsh::model::occ::fragment(all, {}, joined, pieces);
    gmsh::model::occ::synchronize();
  });
  if (!error.empty() || pieces.size() != parts.size())
    throw InputError(
        {file},
        fmt::format("The solids cannot be joined where they touch: {}. Repair them in the CAD program.", error));

  std::map<int, int> owners;
  for (std::size_t k = 0; k < parts.size(); ++k)
    {
      parts[k].pieces = pieces[k];
      for (const auto &[dim, tag] : pieces[k])
        if (const int own = parts[k].number;
            dim == 3 && !owners.try_emplace(tag, own).second &&
            volume_of(tag) > least_overlap * std::min(volumes[own], volumes[owners[tag]]))
          throw InputError({file},
                           fmt::format("The solids {} and {} overlap, by a volume of {:.3g}, so it is not clear which "
                                       "material is there. Cut one out of the other in the CAD program.",
                                       owners[tag], own, volume_of(tag)));
      std::erase_if(parts[k].pieces, [&](const std::pair<int, int> &piece) {
        return piece.first == 3 && owners[piece.second] != parts[k].number;
      });
    }
}
} // namespace

bool is_cad_file(const std::filesystem::path &file)
{
  return std::ranges::count(std::array{".step", ".stp", ".brep", ".brp"}, ending_of(file)) > 0;
}

CadNotes import_cad_file(const std::filesystem::path &file)
{
  const bool        is_step = ending_of(file).starts_with(".st");
  const std::string shown   = file.filename().string();
  const StepText    step    = is_step ? read_step_text(text::read_file(file), file.string()) : StepText();
  // OpenCASCADE would convert all lengths to millimetres.
  gmsh::option::setString("Geometry.OCCTargetUnit", step.unit_code);
  gmsh::model::add(file.stem().string());

  const std::string source = is_step ? memory_file(step.text) : file.string();
  Entities          imported, entities;
  const std::string error = gmsh_error_of([&] {
    gmsh::model::occ::importShapes(source, imported, true, is_step ? "step" : "brep");
    gmsh::model::occ::synchronize();
  });
  gmsh::model::getEntities(entities);
  const auto n_solids = std::ranges::count(entities, 3, &std::pair<int, int>::first);
  if (!error.empty() || entities.empty())
    throw InputError({file.string()},
                     fmt::format("OpenCASCADE cannot read this as a {} file. Export it again from the CAD program.",
                                 is_step ? "STEP" : "BREP"));
  if (n_solids == 0)
    throw InputError({file.string()}, "The file has surfaces or curves, but no solid. Export the part as a solid, or "
                                      "load the file from a .geo script with ShapeFromFile.");

  const std::vector<NamedShape> shapes = step.has_names ? named_shapes_of(source) : std::vector<NamedShape>();
  std::vector<Part>             parts;
  CadNotes                      notes;
  for (const std::pair<int, int> &entity : entities)
    if (entity.first >= 2)
      {
        parts.push_back({entity.first, entity.second, {entity}});
        for (const std::string &name : names_of(entity, shapes))
          notes.names.emplace(entity, name);
      }
  if (n_solids > 1)
    join(parts, file.string());
  for (const Part &part : parts)
    {
      std::vector<int> tags(part.pieces.size());
      std::ranges::transform(part.pieces, tags.begin(), &std::pair<int, int>::second);
      gmsh::model::addPhysicalGroup(part.dim, tags, part.number);
    }
  notes.remarks = step.unit_name.empty() ? fmt::format("Lengths in {} are in a unit that it does not name.", shown)
                                         : fmt::format("Lengths in {} are in {}.", shown, step.unit_name);
  return notes;
}

void CadNotes::add_names(int dim, Labels &labels) const
{
  for (unsigned group = 0, n_groups = labels.groups.size(); group < n_groups; ++group)
    for (auto [name, end] = names.equal_range({dim, labels.groups[group].number}); name != end; ++name)
      if (labels.groups[group].name.empty())
        labels.groups[group].name = name->second;
      else
        {
          for (std::vector<unsigned> &members : labels.members)
            if (std::ranges::count(members, group) > 0)
              members.push_back(labels.groups.size());
          labels.groups.push_back({labels.groups[group].number, name->second});
        }
}
} // namespace hpgoal::reading
