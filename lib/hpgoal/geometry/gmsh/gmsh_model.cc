#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// An element of Gmsh's type, whose nodes are yet to be filled in.
Element blank_element(int type, const std::string &file)
{
  std::string         name;
  int                 dim = 0, order = 0, n_nodes = 0, n_corners = 0;
  std::vector<double> reference;
  gmsh::model::mesh::getElementProperties(type, name, dim, order, n_nodes, reference, n_corners);
  for (const Shape shape :
       {Shape::line, Shape::triangle, Shape::quadrilateral, Shape::tetrahedron, Shape::prism, Shape::hexahedron})
    if (topology(shape).dim == dim && std::ssize(topology(shape).corners) == n_corners && n_nodes >= n_corners)
      return {shape, std::vector<unsigned>(n_nodes), {}, type};
  throw InputError({file}, fmt::format("The mesh has elements of the type \"{}\". Use triangles, quadrilaterals, "
                                       "tetrahedra, prisms or hexahedra.",
                                       name));
}

std::vector<int> groups_of(int dim, int entity)
{
  std::vector<int> groups;
  // The cuts of a partitioned mesh inherit the numbers of the regions that they run through.
  int parent_dim = -1, parent = -1;
  gmsh::model::getParent(dim, entity, parent_dim, parent);
  if (parent_dim <= dim)
    gmsh::model::getPhysicalGroupsForEntity(dim, entity, groups);
  for (int &group : groups)
    group = std::abs(group);
  return groups;
}
} // namespace

void look_up_names(RawMesh &mesh)
{
  for (const Element &element : mesh.elements)
    for (const int group : element.groups)
      if (const auto [entry, is_new] = mesh.names[element.dim()].try_emplace(group); is_new)
        {
          gmsh::model::getPhysicalName(element.dim(), group, entry->second);
          entry->second = text::trim(text::decode(entry->second, mesh.file));
        }
}

void start_gmsh()
{
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.NoPopup", 1);
  gmsh::option::setNumber("General.ExpertMode", 1);
  // An exception from within one of Gmsh's OpenMP loops would end the process.
  gmsh::option::setNumber("General.AbortOnError", 1);
}

double gmsh_option(const std::string &name)
{
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

std::string gmsh_error_of(const std::function<void()> &calls)
{
  std::vector<std::string> log;
  std::string              thrown;
  gmsh::logger::start();
  try
    {
      calls();
    }
  catch (const std::string &message)
    {
      thrown = message;
    }
  catch (const std::logic_error &)
    {
      thrown = "A count or a number is out of range";
    }
  gmsh::logger::get(log);
  gmsh::logger::stop();
  for (const std::string &entry : log)
    // Gmsh only warns of a file that a script names and that is not there.
    if (entry.starts_with("Error: ") || entry.starts_with("Warning: Unable to open file"))
      return std::string(text::trim(std::string_view(entry).substr(entry.find(' '), 400)));
  return thrown;
}

RawMesh mesh_of_entities(const std::vector<std::pair<int, int>> &entities, const std::string &file)
{
  RawMesh                  mesh{file};
  std::vector<std::size_t> tags;
  std::vector<double>      x, parameters;
  gmsh::model::mesh::getNodes(tags, x, parameters, -1, -1, false, false);
  std::unordered_map<std::size_t, unsigned> index;
  for (std::size_t k = 0; k < tags.size(); ++k)
    {
      index[tags[k]] = k;
      mesh.nodes.push_back({x[3 * k], x[3 * k + 1], x[3 * k + 2]});
    }

  for (const auto &[dim, entity] : entities)
    {
      if (dim == 0)
        continue;
      std::vector<int>                      types;
      std::vector<std::vector<std::size_t>> numbers, nodes;
      gmsh::model::mesh::getElements(types, numbers, nodes, dim, entity);
      for (std::size_t t = 0; t < types.size(); ++t)
        {
          Element element = blank_element(types[t], file);
          element.groups  = groups_of(dim, entity);
          element.entity  = entity;
          for (std::size_t e = 0, next = 0; e < numbers[t].size(); ++e)
            {
              element.number = static_cast<long>(numbers[t][e]);
              for (unsigned &node : element.nodes)
                node = index.at(nodes[t].at(next++));
              mesh.elements.push_back(element);
            }
        }
    }
  look_up_names(mesh);
  return mesh;
}
} // namespace hpgoal::reading
