/// \file
/// Internal. Finds where a face of one cell lies in or on another cell, however small that patch is.
#pragma once

#include <hpgoal/geometry/cell_map.h>
#include <hpgoal/geometry/point.h>

namespace hpgoal::reading
{
/// Clips the face with planes through the faces of the cell. That is exact only for flat faces, so the caller has to
/// check each point. Cells that meet only along an edge or at a point have no contact.
template <int dim>
class ContactFinder
{
public:
  /// Points within `tolerance` of the cell's size count as lying on it.
  ContactFinder(const CellMap<dim> &cell, double tolerance);

  /// Holds the centre of every face that may touch the cell and is not larger than it.
  Bounds<dim> reach() const;
  /// A point of the face in the middle of each patch.
  std::vector<Point<dim>> candidates(const CellMap<dim> &other, int face) const;

private:
  struct Plane
  {
    Point<dim> origin{}, normal{};
  };

  Bounds<dim>                box;
  std::array<Plane, 2 * dim> planes;
  double                     thickness = INFINITY, share;
};
} // namespace hpgoal::reading
