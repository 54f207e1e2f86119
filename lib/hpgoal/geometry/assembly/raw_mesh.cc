#include <hpgoal/geometry/assembly/raw_mesh.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>

#include <set>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
std::vector<CornerSet> sets(std::initializer_list<std::initializer_list<int>> lists)
{
  std::vector<CornerSet> result;
  for (const std::initializer_list<int> &list : lists)
    {
      result.push_back(0);
      for (const int corner : list)
        result.back() |= 1 << corner;
    }
  return result;
}

std::array<Topology, 6> make_topologies()
{
  const std::vector<CornerSet> three = sets({{0, 1}, {1, 2}, {2, 0}}), four = sets({{0, 1}, {1, 2}, {2, 3}, {3, 0}});
  return {{{1, {{-1, 0, 0}, {1, 0, 0}}, sets({{0, 1}}), sets({{0}, {1}}), {0, 1}, {{1, 2}}},
           {2, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, three, three, {}, {{1, 2, 4}}},
           {2, {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}}, four, four, {0, 1, 3, 2}, {{0x9, 0x6}, {0x3, 0xC}}},
           {3,
            {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
            sets({{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}),
            sets({{0, 1, 2}, {0, 1, 3}, {1, 2, 3}, {0, 2, 3}}),
            {},
            {{1, 2, 4, 8}}},
           {3,
            {{0, 0, -1}, {1, 0, -1}, {0, 1, -1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
            sets({{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}}),
            sets({{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}),
            {},
            {{0x09, 0x12, 0x24}, {0x07, 0x38}}},
           {3,
            {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}},
            sets({{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4}, {0, 4}, {1, 5}, {2, 6}, {3, 7}}),
            sets({{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}),
            {0, 1, 3, 2, 4, 5, 7, 6},
            {{0x99, 0x66}, {0x33, 0xCC}, {0x0F, 0xF0}}}}};
}

/// The prism that a hexahedron is when two parallel edges of one face have collapsed, or nothing.
std::vector<unsigned> prism_of(const std::vector<unsigned> &nodes)
{
  constexpr int opposite_faces[3][8] = {{0, 1, 2, 3, 4, 5, 6, 7}, {0, 1, 5, 4, 3, 2, 6, 7}, {0, 3, 7, 4, 1, 2, 6, 5}};
  for (const auto &faces : opposite_faces)
    for (int k = 0; k < 4; ++k)
      {
        const auto at = [&](int face, int step) { return nodes[faces[4 * face + (k + step) % 4]]; };
        if (at(0, 0) == at(0, 1) && at(1, 0) == at(1, 1))
          return {at(0, 1), at(0, 2), at(0, 3), at(1, 1), at(1, 2), at(1, 3)};
      }
  return {};
}

/// Programs that know only quadrilaterals and hexahedra write the other shapes by repeating nodes.
void uncollapse(const RawMesh &mesh, Element &element, int dim)
{
  const std::set<unsigned> distinct(element.nodes.begin(), element.nodes.begin() + element.n_corners());
  if (distinct.size() == element.n_corners())
    return;
  std::vector<unsigned> &n = element.nodes;
  if (element.shape == Shape::quadrilateral && distinct.size() == 3 && n.size() <= 8)
    for (int k = 0; k < 4; ++k)
      if (n[k] == n[(k + 1) % 4])
        {
          std::vector<unsigned> kept;
          for (std::size_t offset = 0; offset < n.size(); offset += 4)
            for (int step = 1; step < 4; ++step)
              kept.push_back(n[offset + (k + step) % 4]);
          element.shape = Shape::triangle;
          element.type  = kept.size() == 3 ? 2 : 9;
          n             = kept;
          return;
        }
  if (element.dim() < dim)
    return;
  if (element.is_linear() && element.dim() == 3 && distinct.size() == 4)
    {
      element.shape = Shape::tetrahedron;
      n.assign(distinct.begin(), distinct.end());
    }
  else if (element.is_linear() && element.shape == Shape::hexahedron && distinct.size() == 6 && !prism_of(n).empty())
    {
      element.shape = Shape::prism;
      n             = prism_of(n);
    }
  else
    mesh.refuse(element, "names a node twice, and is no triangle, tetrahedron or prism. Repair it or mesh again.");
}

void check_coordinates(const RawMesh &mesh, int dim)
{
  for (const Element &element : mesh.elements)
    for (const unsigned node : element.nodes)
      if (!(norm(mesh.nodes[node]) <= max_length))
        mesh.refuse(element, fmt::format("has a coordinate that is not a number of size below {}.", max_length));
  const Bounds<3> bounds = mesh.bounds();
  if (bounds.diameter() < min_length)
    throw InputError({mesh.file}, fmt::format("The mesh is smaller than {}. Check its coordinates.", min_length));
  if (dim == 2 && bounds.upper[2] - bounds.lower[2] > 1e-10 * bounds.diameter() + 8 * bounds.round_off())
    throw InputError({mesh.file},
                     fmt::format("The mesh has surfaces but no volumes, and z runs from {:.6g} to {:.6g}. Draw a 2D "
                                 "domain in the x-y plane. For a 3D one, mesh the volume and, if there are physical "
                                 "groups, put it in one.",
                                 bounds.lower[2], bounds.upper[2]));
}
} // namespace

const Topology &topology(Shape shape)
{
  static const std::array<Topology, 6> topologies = make_topologies();
  return topologies[static_cast<int>(shape)];
}

int RawMesh::dim() const
{
  int highest = 0;
  for (const Element &element : elements)
    highest = std::max(highest, element.dim());
  return highest;
}

Bounds<3> RawMesh::bounds() const
{
  const int highest = dim();
  Bounds<3> result;
  for (const Element &element : elements)
    if (element.dim() == highest)
      for (const unsigned node : element.nodes)
        result.add(nodes[node]);
  return result;
}

void RawMesh::refuse(const Element &element, const std::string &complaint) const
{
  Point<3> centre{};
  for (std::size_t k = 0; k < element.n_corners(); ++k)
    centre = centre + (1. / element.n_corners()) * nodes[element.nodes[k]];
  throw InputError({file, element.line},
                   fmt::format("{} near ({:.6g}) {}",
                               element.number != 0 ? fmt::format("Element {}", element.number) : "The element",
                               fmt::join(centre.begin(), centre.begin() + std::max(dim(), 2), ", "), complaint));
}

Key key_of(const unsigned *nodes, CornerSet corners)
{
  Key key;
  key.fill(no_node);
  for (int corner = 0, n = 0; corner < 8; ++corner)
    if (corners >> corner & 1)
      {
        int k = n++;
        for (; k > 0 && key[k - 1] > nodes[corner]; --k)
          key[k] = key[k - 1];
        key[k] = nodes[corner];
      }
  return key;
}

Key key_of(const Element &element)
{
  return key_of(element.nodes.data(), (1 << element.n_corners()) - 1);
}

std::size_t KeyHash::operator()(const Key &key) const
{
  std::size_t hash = 0;
  for (const unsigned node : key)
    hash = (hash ^ hash >> 29 ^ node) * 0x9E3779B97F4A7C15;
  return hash;
}

void tidy(RawMesh &mesh)
{
  const int dim = mesh.dim();
  if (dim < 2)
    throw InputError({mesh.file}, "The mesh has no 2D or 3D elements. Mesh the surfaces or volumes; and if there are "
                                  "physical groups, put them in one, since Gmsh saves nothing else.");
  check_coordinates(mesh, dim);
  for (Element &element : mesh.elements)
    uncollapse(mesh, element, dim);

  std::vector<Element>                                         kept;
  std::array<std::unordered_map<Key, std::size_t, KeyHash>, 4> seen;
  for (Element &element : mesh.elements)
    if (const auto [entry, is_new] = seen[element.dim()].try_emplace(key_of(element), kept.size()); is_new)
      kept.push_back(std::move(element));
    else
      kept[entry->second].groups.insert(kept[entry->second].groups.end(), element.groups.begin(), element.groups.end());
  for (Element &element : kept)
    {
      std::ranges::sort(element.groups);
      element.groups.erase(std::unique(element.groups.begin(), element.groups.end()), element.groups.end());
    }
  mesh.elements = std::move(kept);
}
} // namespace hpgoal::reading
