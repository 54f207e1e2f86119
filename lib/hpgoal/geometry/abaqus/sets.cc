#include <hpgoal/geometry/abaqus/sets.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <set>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// The groups of one dimension, in the order of their first use.
class Groups
{
public:
  /// Whether the set's own instance has a group of its name.
  bool has(const NamedSet &set) const { return find(set.full_name()) != nullptr; }

  const std::vector<unsigned> *find(const std::string &full_name) const
  {
    const auto entry = index.find(text::folded(full_name));
    return entry == index.end() ? nullptr : &own_sets[entry->second].members;
  }

  void add(const NamedSet &set, const std::vector<unsigned> &elements)
  {
    if (elements.empty())
      return;
    const auto [entry, is_new] = index.try_emplace(text::folded(set.full_name()), own_sets.size());
    if (is_new)
      own_sets.push_back({set.name, set.instance});
    own_sets[entry->second].members.insert(own_sets[entry->second].members.end(), elements.begin(), elements.end());
  }

  void apply(RawMesh &mesh, int dim) const
  {
    const std::vector<NamedSet> sets  = with_short_names();
    std::map<int, std::string> &names = mesh.names[dim];
    std::vector<int>            numbers;
    for (const NamedSet &set : sets)
      {
        const int number = own_number(text::folded(set.name));
        numbers.push_back(number >= 0 && names.emplace(number, set.name).second ? number : -1);
      }
    int next = 0;
    for (std::size_t k = 0; k < sets.size(); ++k)
      {
        while (numbers[k] < 0)
          if (names.emplace(++next, sets[k].name).second)
            numbers[k] = next;
        for (const unsigned element : sets[k].members)
          mesh.elements[element].groups.push_back(numbers[k]);
      }
  }

private:
  /// The groups with short names come first, so that they have the low numbers.
  std::vector<NamedSet> with_short_names() const
  {
    std::vector<NamedSet>              sets;
    std::map<std::string, std::size_t> place;
    for (const NamedSet &set : own_sets)
      if (set.instance.empty() || find(set.name) == nullptr)
        {
          const auto [entry, is_new] = place.try_emplace(text::folded(set.name), sets.size());
          if (is_new)
            sets.push_back({set.name});
          sets[entry->second].members.insert(sets[entry->second].members.end(), set.members.begin(), set.members.end());
        }
    for (const NamedSet &set : own_sets)
      if (!set.instance.empty())
        sets.push_back({set.full_name(), {}, set.members});
    return sets;
  }

  static int own_number(const std::string &key)
  {
    const bool is_cubits = (key.starts_with("eb") || key.starts_with("ss") || key.starts_with("ns")) &&
                           key.size() > 2 && key.size() < 11 && std::all_of(key.begin() + 2, key.end(), text::is_digit);
    return is_cubits ? std::stoi(key.substr(2)) : -1;
  }

  std::vector<NamedSet>              own_sets;
  std::map<std::string, std::size_t> index;
};

/// The straight element that is the given face of another.
Element face_of(const Element &element, std::size_t face)
{
  const Topology  &shape   = topology(element.shape);
  const CornerSet  corners = shape.faces[face];
  std::vector<int> cycle;
  for (int corner = 0; corner < 8; ++corner)
    if (corners >> corner & 1)
      cycle.push_back(corner);
  if (cycle.size() == 4 && std::ranges::count(shape.edges, 1 << cycle[1] | 1 << cycle[2]) == 0)
    std::swap(cycle[2], cycle[3]);

  Element result{cycle.size() == 2 ? Shape::line : cycle.size() == 3 ? Shape::triangle : Shape::quadrilateral};
  for (const int corner : cycle)
    result.nodes.push_back(element.nodes[corner]);
  result.number = element.number;
  result.line   = element.line;
  return result;
}

/// The faces that belong to one cell only, as pairs of the cell and the face's number there.
std::set<std::pair<unsigned, unsigned>> outer_faces(const RawMesh &mesh, int dim)
{
  std::unordered_map<Key, int, KeyHash>   uses;
  std::set<std::pair<unsigned, unsigned>> outer;
  for (const bool is_counted : {false, true})
    for (unsigned e = 0; e < mesh.elements.size(); ++e)
      {
        const Element &cell = mesh.elements[e];
        for (unsigned f = 0; cell.dim() == dim && f < topology(cell.shape).faces.size(); ++f)
          if (const Key key = key_of(cell.nodes.data(), topology(cell.shape).faces[f]); !is_counted)
            ++uses[key];
          else if (uses[key] == 1)
            outer.emplace(e, f);
      }
  return outer;
}

/// Adds an element for a face, and returns its index.
unsigned add_face(RawMesh &mesh, unsigned cell, unsigned face)
{
  mesh.elements.push_back(face_of(mesh.elements[cell], face));
  return mesh.elements.size() - 1;
}

std::vector<unsigned> faces_of(RawMesh &mesh, int dim, const SurfacePart &part,
                               const std::set<std::pair<unsigned, unsigned>> &outer)
{
  const std::string    &side = part.side;
  std::vector<unsigned> faces;
  for (const unsigned e : part.elements.members)
    if (const unsigned n_faces = topology(mesh.elements[e].shape).faces.size(); mesh.elements[e].dim() == dim - 1)
      faces.push_back(e);
    else if (mesh.elements[e].dim() != dim || side == "spos" || side == "sneg")
      continue;
    else if (side.empty())
      for (auto at = outer.lower_bound({e, 0}); at != outer.end() && at->first == e; ++at)
        faces.push_back(add_face(mesh, e, at->second));
    else if (side.size() == 2 && (side[0] == 's' || side[0] == 'e') && unsigned(side[1] - '1') < n_faces)
      faces.push_back(add_face(mesh, e, side[1] - '1'));
    else
      throw InputError(part.where, fmt::format("Element {} has no face {}. Use S1 to S{}.", mesh.elements[e].number,
                                               text::cite(side), n_faces));
  return faces;
}

std::vector<unsigned> of_dim(const RawMesh &mesh, std::vector<unsigned> elements, int dim)
{
  std::erase_if(elements, [&](unsigned e) { return mesh.elements[e].dim() != dim; });
  return elements;
}

std::vector<unsigned> combined_faces(const RawMesh &mesh, const CombinedSurface &surface, const Groups &boundaries)
{
  const auto is = [&](std::string_view operation) {
    return !surface.operation.empty() && operation.starts_with(surface.operation);
  };
  if (!is("union") && !is("intersection") && !is("difference"))
    throw InputError(surface.where, fmt::format("COMBINE={} is not supported. Use UNION, INTERSECTION or DIFFERENCE.",
                                                surface.operation));
  std::map<Key, unsigned> result;
  for (const std::string &name : surface.operands)
    {
      const std::vector<unsigned> *faces = boundaries.find(name);
      if (faces == nullptr)
        throw InputError(surface.where,
                         fmt::format("No surface {} has a face of the mesh. Check its name.", text::cite(name)));
      std::map<Key, unsigned> operand;
      for (const unsigned face : *faces)
        operand.emplace(key_of(mesh.elements[face]), face);
      if (is("union") || &name == &surface.operands.front())
        result.merge(operand);
      else
        std::erase_if(result, [&](const auto &entry) { return operand.contains(entry.first) == is("difference"); });
    }
  std::vector<unsigned> faces;
  faces.reserve(result.size());
  for (const auto &[key, face] : result)
    faces.push_back(face);
  return faces;
}
} // namespace

void make_groups(RawMesh &mesh, const AbaqusSets &sets)
{
  const int dim = mesh.dim();
  if (dim < 2)
    return;
  Groups                                        regions, boundaries;
  const std::set<std::pair<unsigned, unsigned>> outer = outer_faces(mesh, dim);
  for (const SurfacePart &part : sets.surfaces)
    boundaries.add(part.elements, faces_of(mesh, dim, part, outer));
  for (const NamedSet &set : sets.of_elements)
    {
      // Abaqus/CAE makes such sets only to define its surfaces.
      if (!std::ranges::any_of(sets.surfaces, [&](const SurfacePart &part) {
            return set.name.starts_with("_" + part.elements.name + "_");
          }))
        regions.add(set, of_dim(mesh, set.members, dim));
      boundaries.add(set, of_dim(mesh, set.members, dim - 1));
    }
  for (const NamedSet &material : sets.materials)
    {
      regions.add(material, of_dim(mesh, material.members, dim));
      boundaries.add(material, of_dim(mesh, material.members, dim - 1));
    }

  // Nodes say less than faces do, so they count only under a name that has no faces yet.
  std::vector<const NamedSet *> node_sets;
  for (const NamedSet &set : sets.of_nodes)
    if (!boundaries.has(set))
      node_sets.push_back(&set);
  std::multimap<unsigned, Element> by_first_node;
  for (const auto &[cell, number] : outer)
    {
      const Element face = face_of(mesh.elements[cell], number);
      by_first_node.emplace(face.nodes[0], face);
    }
  for (const NamedSet *set : node_sets)
    {
      const std::set<unsigned> nodes(set->members.begin(), set->members.end());
      std::vector<unsigned>    faces;
      for (const unsigned first : nodes)
        for (auto [at, end] = by_first_node.equal_range(first); at != end; ++at)
          if (std::ranges::all_of(at->second.nodes, [&](unsigned node) { return nodes.contains(node); }))
            {
              faces.push_back(mesh.elements.size());
              mesh.elements.push_back(at->second);
            }
      boundaries.add(*set, faces);
    }
  for (const CombinedSurface &surface : sets.combinations)
    boundaries.add(surface.result, combined_faces(mesh, surface, boundaries));
  regions.apply(mesh, dim);
  boundaries.apply(mesh, dim - 1);
}
} // namespace hpgoal::reading
