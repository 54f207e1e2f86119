#include <hpgoal/geometry/abaqus/inp.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <span>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// The lines that are neither empty nor comments, as words.
class Records
{
public:
  Records(std::string_view text, const std::string &file) : where{file}, lines(text::lines(text)) {}

  std::vector<std::string_view> next(const char *what, std::size_t least_words)
  {
    std::vector<std::string_view> words;
    while (words.empty())
      {
        if (where.line == lines.size())
          throw InputError(
              {where.file},
              fmt::format("The file ends where {} should be: it is truncated. Save or copy it again.", what));
        std::string_view line = lines[where.line++];
        for (line = text::trim(line.substr(0, line.find('#'))); !line.empty();
             line = text::trim(line.substr(words.back().size())))
          words.push_back(line.substr(0, line.find_first_of(" \t")));
      }
    if (words.size() < least_words)
      throw InputError(where, fmt::format("Expected {}. An .inp file must be a complete Abaqus or UCD mesh.", what));
    return words;
  }

  Location where;

private:
  std::vector<std::string_view> lines;
};

Shape shape_named(std::string_view name, const Location &where)
{
  static const std::map<std::string, Shape> shapes{{"line", Shape::line},          {"tri", Shape::triangle},
                                                   {"quad", Shape::quadrilateral}, {"tet", Shape::tetrahedron},
                                                   {"prism", Shape::prism},        {"hex", Shape::hexahedron}};
  const auto                                entry = shapes.find(text::folded(name));
  if (entry == shapes.end())
    throw InputError(where, fmt::format("Cells of the type {} are not supported. Use tri, quad, tet, prism or hex.",
                                        text::cite(name)));
  return entry->second;
}
} // namespace

RawMesh parse_ucd(std::string_view text, const std::string &file)
{
  Records                       records(text, file);
  const Location               &where   = records.where;
  std::vector<std::string_view> words   = records.next("the numbers of nodes and of cells", 2);
  const long                    n_nodes = integer_from(words[0], "the number of nodes of a UCD mesh", where);
  const long                    n_cells = integer_from(words[1], "the number of cells of a UCD mesh", where);

  RawMesh                            mesh{file};
  std::unordered_map<long, unsigned> index;
  for (long k = 0; k < n_nodes; ++k)
    {
      words = records.next("a node with its coordinates", 3);
      if (!index.emplace(integer_from(words[0], "the number of a node", where), k).second)
        throw InputError(where, fmt::format("Node {} is defined twice. Renumber the nodes.", words[0]));
      Point<3> &x = mesh.nodes.emplace_back();
      for (std::size_t i = 0; i < 3 && i + 1 < words.size(); ++i)
        x[i] = real_from(words[i + 1], "a coordinate", where);
    }

  for (long k = 0; k < n_cells; ++k)
    {
      words = records.next("a cell with its material, type and nodes", 4);
      if (text::folded(words[2]) == "pt")
        continue;
      Element &element = mesh.elements.emplace_back(Element{shape_named(words[2], where)});
      element.number   = integer_from(words[0], "the number of a cell", where);
      element.groups   = {static_cast<int>(integer_from(words[1], "the number of a material", where))};
      element.line     = where.line;
      if (words.size() != 3 + element.n_corners())
        throw InputError(where, fmt::format("A cell of the type {} needs {} nodes. Correct the line, or export the "
                                            "mesh again.",
                                            words[2], element.n_corners()));
      for (const std::string_view word : std::span(words).subspan(3))
        {
          const auto entry = index.find(integer_from(word, "the number of a node", where));
          if (entry == index.end())
            throw InputError(where, fmt::format("Node {} is not defined. Export the mesh again.", word));
          element.nodes.push_back(entry->second);
        }
    }
  return mesh;
}
} // namespace hpgoal::reading
