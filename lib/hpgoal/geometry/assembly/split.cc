#include <hpgoal/geometry/assembly/split.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>

#include <bit>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// The corner, edge, face or whole element that is the smallest to contain `corners`.
CornerSet span_of(const Topology &shape, CornerSet corners)
{
  if (std::has_single_bit(corners))
    return corners;
  for (const std::vector<CornerSet> *parts : {&shape.edges, &shape.faces})
    for (const CornerSet part : *parts)
      if ((part & corners) == corners)
        return part;
  return (1 << shape.corners.size()) - 1;
}

/// Each corner of our shapes has `dim` edges. Their midpoints, and the centres of what they span, make a cube.
std::array<CornerSet, 8> origins_at(const Topology &shape, std::size_t corner)
{
  std::array<CornerSet, 8> origins{static_cast<CornerSet>(1 << corner)};
  int                      n = 1;
  for (const CornerSet edge : shape.edges)
    if (edge >> corner & 1)
      {
        for (int k = 0; k < n; ++k)
          origins[n + k] = span_of(shape, origins[k] | edge);
        n *= 2;
      }
  return origins;
}

Point<3> centre_of(const std::vector<Point<3>> &nodes, const Key &key)
{
  Point<3> sum{};
  int      n = 0;
  for (; n < 8 && key[n] != no_node; ++n)
    sum = sum + (nodes[key[n]] - nodes[key[0]]);
  return nodes[key[0]] + (1. / n) * sum;
}
} // namespace

Pieces split(const RawMesh &mesh, bool always)
{
  const int dim = mesh.dim();
  Pieces    pieces{mesh.nodes, {}, always};
  for (const Element &element : mesh.elements)
    pieces.is_split |= element.dim() == dim && topology(element.shape).lexicographic.empty();

  std::size_t n_cells = 0;
  for (const Element &element : mesh.elements)
    if (element.dim() == dim)
      n_cells += pieces.is_split ? element.n_corners() : 1;
  if (n_cells > max_cells)
    throw InputError({mesh.file}, fmt::format("The first mesh would have {} cells, and the limit is {}. Make it "
                                              "coarser: hpgoal refines it where that is needed.",
                                              n_cells, max_cells));

  std::unordered_map<Key, unsigned, KeyHash> centres;
  const auto                                 vertex_at = [&](const Element &element, CornerSet origin) {
    if (std::has_single_bit(origin))
      return element.nodes[std::countr_zero(origin)];
    const auto [entry, is_new] = centres.try_emplace(key_of(element.nodes.data(), origin), pieces.vertices.size());
    if (is_new)
      pieces.vertices.push_back(centre_of(mesh.nodes, entry->first));
    return entry->second;
  };

  for (unsigned e = 0; e < mesh.elements.size(); ++e)
    {
      const Element  &element = mesh.elements[e];
      const Topology &shape   = topology(element.shape);
      const auto      add     = [&](const std::array<CornerSet, 8> &origins) {
        Piece piece{e, {}, origins};
        for (int k = 0; k < 1 << shape.dim; ++k)
          piece.vertices[k] = vertex_at(element, origins[k]);
        pieces.of_dim[shape.dim].push_back(piece);
      };
      if (pieces.is_split)
        for (std::size_t corner = 0; corner < shape.corners.size(); ++corner)
          add(origins_at(shape, corner));
      else if (!shape.lexicographic.empty())
        {
          std::array<CornerSet, 8> origins{};
          for (std::size_t k = 0; k < shape.lexicographic.size(); ++k)
            origins[k] = 1 << shape.lexicographic[k];
          add(origins);
        }
    }
  return pieces;
}
} // namespace hpgoal::reading
