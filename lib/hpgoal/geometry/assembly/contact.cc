#include <hpgoal/geometry/assembly/contact.h>

namespace hpgoal::reading
{
namespace
{
/// A patch counts if it is this many times wider than the tolerance, which alone makes one along a common edge.
constexpr double least_width_in_tolerances = 30;
/// A curved face is clipped in this many flat parts each way.
constexpr int parts_of_curved_face = 4;

/// A corner of a polygon on a face, in the cell's reference coordinates and in space.
template <int dim>
struct Corner
{
  Point<dim> reference, x;
};

/// Sutherland and Hodgman's step: keeps the part where `height` is not positive. In 2D the polygon is a segment.
template <int dim>
std::vector<Corner<dim>> clipped(const std::vector<Corner<dim>> &polygon, const auto &height)
{
  std::vector<Corner<dim>> kept;
  for (std::size_t k = 0; k < polygon.size(); ++k)
    {
      const Corner<dim> &a = polygon[k], &b = polygon[(k + 1) % polygon.size()];
      const double       at_a = height(a.x), at_b = height(b.x);
      if (at_a <= 0)
        kept.push_back(a);
      if (const double t = at_a / (at_a - at_b); (at_a <= 0) != (at_b <= 0))
        kept.push_back({a.reference + t * (b.reference - a.reference), a.x + t * (b.x - a.x)});
    }
  return kept;
}

/// In reference coordinates: the length of a segment, or the area of a polygon over its perimeter.
template <int dim>
double width_of(const std::vector<Corner<dim>> &polygon)
{
  double perimeter = 0, area = 0;
  for (std::size_t k = 0; k < polygon.size(); ++k)
    {
      const Point<dim> a = polygon[k].reference - polygon[0].reference,
                       b = polygon[(k + 1) % polygon.size()].reference - polygon[0].reference;
      perimeter += norm(b - a);
      if constexpr (dim == 3)
        area += norm(cross(a, b)) / 2;
    }
  return dim == 2 || perimeter == 0 ? perimeter / 2 : 2 * area / perimeter;
}

/// The corners of part (i, j) of a face with n parts each way, in order around it.
template <int dim>
std::vector<Corner<dim>> part_of(const CellMap<dim> &map, int face, int n, int i, int j)
{
  std::vector<Corner<dim>> polygon;
  for (int k = 0; k < 1 << (dim - 1); ++k)
    {
      Point<dim> reference;
      reference[(face / 2 + 1) % dim] = (i + (k == 1 || k == 2 ? 1. : 0.)) / n;
      reference[(face / 2 + 2) % dim] = (j + (k >= 2 ? 1. : 0.)) / n;
      reference[face / 2]             = face % 2;
      polygon.push_back({reference, map(reference)});
    }
  return polygon;
}
} // namespace

template <int dim>
ContactFinder<dim>::ContactFinder(const CellMap<dim> &cell, double tolerance) : share(tolerance)
{
  for (const Point<dim> &node : cell.nodes)
    box.add(node);
  Point<dim> middle;
  middle.fill(0.5);
  const Point<dim> centre = cell(middle);
  for (int face = 0; face < 2 * dim; ++face)
    {
      // A plane without a normal cuts nothing off.
      if (cell.is_collapsed(face))
        continue;
      const std::vector<Corner<dim>> corners = part_of(cell, face, 1, 0, 0);
      Plane                         &plane   = planes[face];
      if constexpr (dim == 2)
        plane.normal = {corners[1].x[1] - corners[0].x[1], corners[0].x[0] - corners[1].x[0]};
      else
        plane.normal = cross(corners[2].x - corners[0].x, corners[3].x - corners[1].x);
      Point<dim> on_face = middle;
      on_face[face / 2]  = face % 2;
      plane.origin       = cell(on_face);
      plane.normal = std::copysign(1 / norm(plane.normal), dot(plane.normal, plane.origin - centre)) * plane.normal;
      // The plane touches a bent face from outside.
      for (const Corner<dim> &corner : corners)
        if (dot(plane.normal, corner.x - plane.origin) > 0)
          plane.origin = corner.x;
      thickness = std::min(thickness, dot(plane.normal, plane.origin - centre));
    }
}

template <int dim>
Bounds<dim> ContactFinder<dim>::reach() const
{
  Point<dim> room;
  room.fill(box.diameter() / 2);
  Bounds<dim> wider;
  wider.add(box.lower - room);
  wider.add(box.upper + room);
  return wider;
}

template <int dim>
std::vector<Point<dim>> ContactFinder<dim>::candidates(const CellMap<dim> &other, int face) const
{
  // Nearly all faces lie wholly beyond one plane, which their cell's nodes show at little cost.
  for (const Plane &plane : planes)
    if (std::ranges::all_of(
            other.nodes, [&](const Point<dim> &x) { return dot(plane.normal, x - plane.origin) > 0.01 * thickness; }))
      return {};

  const int               n = other.degree == 1 ? 1 : parts_of_curved_face;
  std::vector<Point<dim>> found;
  for (int part = 0; part < (dim == 2 ? n : n * n); ++part)
    {
      std::vector<Corner<dim>> polygon = part_of(other, face, n, part % n, part / n);
      const double             margin  = share * std::min(thickness, n * norm(polygon[1].x - polygon[0].x));
      for (const Plane &plane : planes)
        polygon =
            clipped<dim>(polygon, [&](const Point<dim> &x) { return dot(plane.normal, x - plane.origin) - margin; });
      if (polygon.empty() || width_of(polygon) < least_width_in_tolerances * share)
        continue;
      Point<dim> middle{};
      for (const Corner<dim> &corner : polygon)
        middle = middle + (1. / polygon.size()) * corner.reference;
      found.push_back(other(middle));
    }
  return found;
}

template class ContactFinder<2>;
template class ContactFinder<3>;
} // namespace hpgoal::reading
