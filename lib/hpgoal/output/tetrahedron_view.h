/// \file
/// Internal. A tetrahedron at the equidistant points of a Snapshot, which are no lattice of its collapsed cube.
#pragma once

#include <hpgoal/geometry/cell_map.h>
#include <hpgoal/space/element_modes.h>

namespace hpgoal
{
/// A cell with a negative Jacobian is mirrored, since ParaView would count its volume as negative.
class TetrahedronView
{
public:
  TetrahedronView(const CellMap<3> &map, int lattice_order);

  Columns x() const { return geometry.topRows(geometry.rows() / 4); }
  /// The value and the gradient of a function, with a row for each point.
  Columns jet(const ElementModes &element, const double *coefficients) const;

private:
  int  order;
  bool is_mirrored;
  /// A column for each coordinate: its values at all points, then its derivatives by those of the reference cell.
  Matrix geometry;
};
} // namespace hpgoal
