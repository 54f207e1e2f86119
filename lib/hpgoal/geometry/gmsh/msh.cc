#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/gmsh/msh.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/mesh_text.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <cstring>
#include <filesystem>
#include <set>
#include <sstream>
#include <utility>

namespace hpgoal::reading
{
namespace
{
struct Format
{
  double version   = 0;
  int    is_binary = 0;
};

Format format_of(const std::string &contents)
{
  Format            format;
  const std::size_t start = contents.find("$MeshFormat");
  if (start != std::string::npos)
    std::istringstream(contents.substr(start + 11, 40)) >> format.version >> format.is_binary;
  else if (contents.starts_with("$NOD"))
    format.version = 1;
  return format;
}

/// The text from its header on, with nothing around the names of the sections.
std::string clean_msh_text(const std::string &bytes, const std::string &file)
{
  const std::string decoded = decode_mesh_text(bytes, file);
  std::string       clean;
  for (const std::string_view untrimmed : text::lines(decoded))
    if (const std::string_view line = text::trim(untrimmed);
        clean.empty() ? line == "$MeshFormat" || line == "$NOD" : !line.empty())
      clean.append(line).push_back('\n');
  return clean;
}

/// The list of elements in a text of format 2, made safe for Gmsh. It keeps only the last element of each number, and
/// takes a negative group, which only reverses the orientation, for all groups at once.
struct RenumberedElements
{
  explicit RenumberedElements(const std::string &contents)
  {
    int lines_into_list = -1;
    for (const std::string_view line : text::lines(contents))
      {
        lines_into_list = line == "$Elements"                            ? 0
                          : line.starts_with('$') || lines_into_list < 0 ? -1
                                                                         : lines_into_list + 1;
        text.append(lines_into_list > 1 ? renumbered(std::string(line)) : line).push_back('\n');
      }
  }

  /// A line has the number, the type and the count of tags. The tags are the group, the entity, the count of
  /// partitions, and these, which are negative where the element is a ghost.
  std::string renumbered(const std::string &line)
  {
    std::vector<long> fields;
    const char       *next = line.c_str();
    for (char *end = nullptr; *next != '\0'; next = end)
      if (fields.push_back(std::strtol(next, &end, 10)); end == next)
        return line;
    if (fields.size() < 4)
      return line;
    numbers.push_back(std::exchange(fields[0], std::ssize(numbers) + 1));
    if (fields[2] > 0)
      fields[3] = std::abs(fields[3]);
    for (long k = 6; k < std::min(3 + fields[2], std::ssize(fields)); ++k)
      n_partitions = std::max(n_partitions, std::abs(fields[k]));
    // Gmsh fails on some partitions of few elements, so it does not get to see any.
    if (fields[2] > 3 && fields[2] < std::ssize(fields) - 3)
      {
        owners.insert(static_cast<int>(fields[6]));
        fields.erase(fields.begin() + 5, fields.begin() + 3 + fields[2]);
        fields[2] = 2;
      }
    return fmt::format("{}", fmt::join(fields, " "));
  }

  std::string text;
  /// What the file calls each element.
  std::vector<long> numbers;
  long              n_partitions = 0;
  /// The partitions that own an element.
  std::set<int> owners;
};

/// The first count in a section, or 0 if there is no such section.
std::size_t count_in(const std::string &contents, const std::string &section, bool is_binary_number)
{
  const std::size_t start = contents.find("\n" + section + "\n"), first = start + section.size() + 2;
  std::size_t       count = 0;
  if (start != std::string::npos && !is_binary_number)
    count = std::strtoul(&contents[first], nullptr, 10);
  else if (start != std::string::npos && first + sizeof count <= contents.size())
    std::memcpy(&count, &contents[first], sizeof count);
  return count;
}

std::set<int> partitions_with_cells(const gmsh::vectorpair &entities, int dim)
{
  std::set<int> present;
  for (const auto &[entity_dim, tag] : entities)
    {
      std::vector<int> partitions, types;
      gmsh::model::getPartitions(entity_dim, tag, partitions);
      gmsh::model::mesh::getElementTypes(types, entity_dim, tag);
      if (entity_dim == dim && !types.empty())
        present.insert(partitions.begin(), partitions.end());
    }
  return present;
}

/// Gmsh can save each partition of a mesh as NAME_1.msh, NAME_2.msh and so on. `n_named` is the count that the file
/// speaks of.
void refuse_missing_partitions(const std::set<int> &present, std::size_t n_named, const std::string &file)
{
  // Format 2 does not say how many there are. A single one with a number in its name is the first of several.
  const bool is_first_file = std::filesystem::path(file).stem().string().ends_with("_1");
  if (present.size() == 1 && (n_named > 1 || *present.begin() > 1 || is_first_file))
    throw InputError({file},
                     fmt::format("The file holds only partition {} of a partitioned mesh. Save the whole mesh as "
                                 "one file, with Mesh.PartitionSplitMeshFiles = 0.",
                                 *present.begin()));
}

/// Gmsh's reader drops, without a word, what has the number of something before it.
void refuse_losses(const std::string &contents, const gmsh::vectorpair &entities, const std::string &file)
{
  if (std::ranges::any_of(entities, [](const std::pair<int, int> &entity) { return entity.second < 0; }))
    throw InputError({file}, "The mesh has a group with a negative number. Save it as text, or in the format 4.1.");
  std::vector<int>                      types;
  std::vector<std::vector<std::size_t>> numbers, nodes;
  gmsh::model::mesh::getElements(types, numbers, nodes);
  std::size_t n_read = 0;
  for (const std::vector<std::size_t> &of_type : numbers)
    n_read += of_type.size();
  if (const std::size_t n_listed = count_in(contents, "$Elements", false); n_read < n_listed)
    throw InputError({file},
                     fmt::format("Gmsh reads only {} of the {} elements, as when their numbers repeat. Renumber "
                                 "them, or save the mesh as text.",
                                 n_read, n_listed));
}
} // namespace

RawMesh read_msh(const std::string &bytes, const std::string &file)
{
  const bool        is_binary = bytes.starts_with("$MeshFormat") && format_of(bytes).is_binary == 1;
  const std::string contents  = is_binary ? bytes : clean_msh_text(bytes, file);
  const double      version   = format_of(contents).version;
  // Gmsh would run anything else as a script.
  if (version == 0)
    throw InputError({file}, "This is not a mesh in Gmsh's format: it has no $MeshFormat. Other programs also use the "
                             "ending .msh; export as Gmsh 2.2 or 4.1, or as Abaqus .inp.");
  if (contents.rfind(version == 1 ? "$ENDELM" : "$EndElements") == std::string::npos)
    throw InputError({file}, "The file ends before its list of elements does: it is truncated, or holds no mesh. Save "
                             "or copy it again.");

  // In old formats each element has its own group, but Gmsh merges the groups of all elements of an entity, and other
  // programs put everything into one entity. With the tags switched, each group is an entity.
  const bool groups_are_entities = version < 3;
  gmsh::option::setNumber("Mesh.SwitchElementTags", groups_are_entities);
  std::optional<RenumberedElements> renumbered;
  if (version >= 2 && version < 3 && !is_binary)
    renumbered.emplace(contents);
  const std::string path  = memory_file(renumbered ? renumbered->text : contents);
  std::string       error = gmsh_error_of([&] { gmsh::merge(path); });
  if (!error.empty())
    throw InputError({file}, fmt::format("Gmsh cannot read the mesh{}. It is damaged; save it again in the format 2.2 "
                                         "or 4.1.",
                                         error.find(path) == std::string::npos ? ": " + text::cite(error) : ""));

  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  if (groups_are_entities)
    refuse_losses(contents, entities, file);
  RawMesh mesh = mesh_of_entities(entities, file);
  if (renumbered)
    refuse_missing_partitions(renumbered->owners, renumbered->n_partitions, file);
  else
    refuse_missing_partitions(partitions_with_cells(entities, mesh.dim()),
                              count_in(contents, "$PartitionedEntities", is_binary), file);
  for (Element &element : mesh.elements)
    if (renumbered && element.number >= 1 && element.number <= std::ssize(renumbered->numbers))
      element.number = renumbered->numbers[element.number - 1];
  if (groups_are_entities)
    {
      for (Element &element : mesh.elements)
        {
          // Gmsh makes an entity for each partition, and more for the cuts between them.
          int parent_dim = -1, parent = -1;
          gmsh::model::getParent(element.dim(), element.entity, parent_dim, parent);
          const int group = parent_dim < 0 ? element.entity : parent_dim == element.dim() ? parent : 0;
          element.groups.assign(group != 0 ? 1 : 0, std::abs(group));
        }
      look_up_names(mesh);
    }
  return mesh;
}
} // namespace hpgoal::reading
