#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/assembly/conformity.h>
#include <hpgoal/geometry/assembly/contact.h>
#include <hpgoal/geometry/assembly/split.h>
#include <hpgoal/geometry/bezier.h>

#include <fmt/format.h>

#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// In reference coordinates. Many programs write only six digits.
constexpr double touching = 1e-5;

/// A k-d tree: the middle entry of each range divides it along the next direction.
template <int dim>
class PointTree
{
public:
  explicit PointTree(const std::vector<Point<dim>> &all_points) : points(all_points), order(all_points.size())
  {
    std::iota(order.begin(), order.end(), 0U);
    build(order, 0);
  }

  std::vector<unsigned> within(const Bounds<dim> &box) const
  {
    std::vector<unsigned> found;
    search(order, 0, box, found);
    return found;
  }

private:
  void build(std::span<unsigned> range, int d)
  {
    if (range.size() < 2)
      return;
    const std::size_t middle = range.size() / 2;
    std::ranges::nth_element(range, range.begin() + middle, {}, [&](unsigned k) { return points[k][d]; });
    build(range.first(middle), (d + 1) % dim);
    build(range.subspan(middle + 1), (d + 1) % dim);
  }

  void search(std::span<const unsigned> range, int d, const Bounds<dim> &box, std::vector<unsigned> &found) const
  {
    if (range.empty())
      return;
    const std::size_t middle = range.size() / 2;
    const Point<dim> &x      = points[range[middle]];
    if (box.contains(x))
      found.push_back(range[middle]);
    if (box.lower[d] <= x[d])
      search(range.first(middle), (d + 1) % dim, box, found);
    if (x[d] <= box.upper[d])
      search(range.subspan(middle + 1), (d + 1) % dim, box, found);
  }

  const std::vector<Point<dim>> &points;
  std::vector<unsigned>          order;
};

template <int dim>
Bounds<dim> box_around(const CellMap<dim> &map, double margin)
{
  Bounds<dim> box;
  for (const Point<dim> &node : map.nodes)
    box.add(node);
  const Point<dim> room = margin * (box.upper - box.lower);
  box.lower             = box.lower - room;
  box.upper             = box.upper + room;
  return box;
}

template <int dim>
std::optional<Point<dim>> place_in(const CellMap<dim> &map, const Point<dim> &x)
{
  const std::optional<Point<dim>> reference = map.invert(x);
  return reference && std::ranges::all_of(*reference, [](double t) { return std::abs(t - 0.5) < 0.5 + touching; })
             ? reference
             : std::nullopt;
}

/// Calls `visit(point, cell, reference)` for each point that lies in or on a cell for which `matters(point, cell)`.
template <int dim, typename Visit>
void locate(const CoarseMesh<dim> &mesh, const std::vector<Point<dim>> &points,
            const std::function<bool(unsigned, unsigned)> &matters, const Visit &visit)
{
  const PointTree<dim> tree(points);
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      const CellMap<dim> &map = mesh.cells[c].map;
      for (const unsigned k : tree.within(box_around(map, map.degree == 1 || map.is_tetrahedron ? 4 * touching : 0.1)))
        if (matters(k, c))
          if (const std::optional<Point<dim>> reference = place_in<dim>(map, points[k]))
            visit(k, c, *reference);
    }
}

template <int dim>
Point<dim> face_centre(const CellMap<dim> &map, int face)
{
  Point<dim> reference;
  reference.fill(0.5);
  if (map.is_tetrahedron)
    reference[face < 4 ? dim - 1 : 1] = 1. / 3;
  reference[face / 2] = face % 2;
  return reference;
}

/// Which way round a face runs when seen from outside its cell. Neighbours must disagree.
template <int dim>
bool sense_of(const typename CoarseMesh<dim>::Cell &cell, int face)
{
  const std::array<unsigned, (1 << dim)> &vertices = cell.vertices;
  if constexpr (dim == 2)
    {
      constexpr int ends[4][2] = {{2, 0}, {1, 3}, {0, 1}, {3, 2}};
      return vertices[ends[face][0]] < vertices[ends[face][1]];
    }
  else if (cell.map.is_tetrahedron)
    return bezier::is_mirrored(cell.map) != (face == face_opposite[1] || face == face_opposite[3]);
  else
    {
      constexpr int cycles[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
      const auto    at           = [&](int k) { return vertices[cycles[face][k % 4]]; };
      int           lowest       = 0;
      for (int k = 1; k < 4; ++k)
        if (at(k) < at(lowest))
          lowest = k;
      return at(lowest + 1) < at(lowest + 3);
    }
}

[[noreturn]] void refuse(const std::string &file, std::span<const double> x, const std::string &complaint)
{
  throw InputError({file}, fmt::format("The mesh is not conforming near ({:.6g}): {}", fmt::join(x, ", "), complaint));
}
} // namespace

template <int dim>
void check_conformity(const CoarseMesh<dim> &mesh, const std::string &file, const std::vector<int> &volumes)
{
  const std::string remedy = "Join the parts (in Gmsh with Coherence or BooleanFragments) and mesh again.";
  struct Use
  {
    unsigned cell;
    int      face;
    bool     is_shared;
  };
  std::unordered_map<Key, Use, KeyHash> faces;
  faces.reserve((dim + 1) * mesh.cells.size());
  SignedClasses bodies(mesh.cells.size());
  const auto    key    = [&](unsigned c, int f) { return key_of(mesh.cells[c].vertices.data(), face_corners(dim, f)); };
  const auto    centre = [&](unsigned c, int f) { return mesh.cells[c].map(face_centre(mesh.cells[c].map, f)); };

  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 2 * dim; ++f)
      if (const auto [entry, is_new] = faces.try_emplace(key(c, f), Use{c, f, mesh.cells[c].map.is_collapsed(f)});
          !is_new && !mesh.cells[c].map.is_collapsed(f))
        {
          Use        &first = entry->second;
          const auto &cell = mesh.cells[c], &other = mesh.cells[first.cell];
          if (first.is_shared || sense_of<dim>(cell, f) == sense_of<dim>(other, first.face))
            refuse(file, centre(c, f),
                   "cells that share a face overlap. Remove the doubled or folded ones, or mesh again.");
          if (cell.map.degree + other.map.degree > 2 && volumes.empty() &&
              norm(centre(c, f) - centre(first.cell, first.face)) > touching * norm(centre(c, f) - centre(c, f ^ 1)))
            refuse(file, centre(c, f), "two cells bend their common face differently. Give all elements one order.");
          first.is_shared = true;
          bodies.join(c, first.cell);
        }

  if (!volumes.empty() && std::ranges::min(volumes) == std::ranges::max(volumes))
    return;
  std::vector<Point<dim>> rim;
  std::vector<unsigned>   owners;
  std::vector<int>        rim_faces;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 2 * dim; ++f)
      if (!faces.at(key(c, f)).is_shared)
        {
          rim.push_back(centre(c, f));
          owners.push_back(c);
          rim_faces.push_back(f);
        }
  // `x` lies on face k of the rim, and in or on cell c. Only the two sides of a slit may do that.
  std::vector<bool> is_slit(rim.size());
  const auto        judge = [&](unsigned k, unsigned c, const Point<dim> &x, const Point<dim> &reference) {
    if (std::ranges::all_of(reference, [](double t) { return std::abs(t - 0.5) < 0.5 - touching; }))
      refuse(file, x, "cells overlap. " + remedy);
    if (bodies.find(c).first != bodies.find(owners[k]).first)
      refuse(file, x, "two parts touch without sharing their nodes. " + remedy);
    for (int f = 0; f < 2 * dim; ++f)
      if (norm(reference - face_centre(mesh.cells[c].map, f)) < 1e-3 && !faces.at(key(c, f)).is_shared)
        is_slit[k] = true;
    if (!is_slit[k])
      refuse(file, x, "cells touch without sharing a whole face, as at a hanging node. " + remedy);
  };
  const auto may_collide = [&](unsigned k, unsigned c) {
    return volumes.empty() ? owners[k] != c : volumes[owners[k]] != volumes[c];
  };
  locate<dim>(mesh, rim, may_collide,
              [&](unsigned k, unsigned c, const Point<dim> &reference) { judge(k, c, rim[k], reference); });

  // A contact that is smaller than a face misses its centre. Each cell looks at the faces that are not much larger than
  // itself, so every pair is seen from at least one side.
  const PointTree<dim> tree(rim);
  for (const unsigned c : std::set(owners.begin(), owners.end()))
    {
      const auto              &cell = mesh.cells[c];
      const ContactFinder<dim> contacts(cell.map, touching);
      for (const unsigned k : tree.within(contacts.reach()))
        if (const auto &other = mesh.cells[owners[k]];
            !is_slit[k] && may_collide(k, c) &&
            std::ranges::find_first_of(cell.vertices, other.vertices) == cell.vertices.end())
          for (const Point<dim> &x : contacts.candidates(other.map, rim_faces[k]))
            if (const std::optional<Point<dim>> reference = place_in<dim>(cell.map, x))
              judge(k, c, x, *reference);
    }
}

template <int dim>
std::vector<unsigned> points_in_mesh(const CoarseMesh<dim> &mesh, const std::vector<Point<dim>> &points)
{
  std::vector<unsigned> found;
  locate<dim>(
      mesh, points, [](unsigned, unsigned) { return true; },
      [&](unsigned k, unsigned, const Point<dim> &) { found.push_back(k); });
  return found;
}

template void                  check_conformity(const CoarseMesh<2> &, const std::string &, const std::vector<int> &);
template void                  check_conformity(const CoarseMesh<3> &, const std::string &, const std::vector<int> &);
template std::vector<unsigned> points_in_mesh<2>(const CoarseMesh<2> &, const std::vector<Point<2>> &);
template std::vector<unsigned> points_in_mesh<3>(const CoarseMesh<3> &, const std::vector<Point<3>> &);
} // namespace hpgoal::reading
