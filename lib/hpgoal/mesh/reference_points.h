/// \file
/// Internal. Points of deal.II's reference cells: where QProjector puts a face rule, and collapsed simplices.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <deal.II/base/qprojector.h>
#include <deal.II/grid/tria.h>

namespace hpgoal
{
template <int dim>
dealii::ReferenceCell reference_cell_of(const CoarseMesh<dim> &mesh)
{
  return mesh.simplices ? dealii::ReferenceCells::get_simplex<dim>() : dealii::ReferenceCells::get_hypercube<dim>();
}

/// deal.II's reference point for a point of the unit square or cube. For triangles, the square (r, s) collapses onto
/// (r (1 - s), s), and for tetrahedra the cube likewise.
template <int dim>
dealii::Point<dim> to_reference_cell(const Point<dim> &lattice_point, bool simplex)
{
  dealii::Point<dim> point;
  double             rest = 1;
  for (int d = dim - 1; d >= 0; --d)
    {
      point[d] = rest * lattice_point[d];
      rest *= simplex ? 1 - lattice_point[d] : 1;
    }
  return point;
}

/// The inverse. The apex of a simplex becomes a point just below it.
template <int dim>
Point<dim> to_unit_cube(const dealii::Point<dim> &reference_point, bool simplex)
{
  Point<dim> point;
  double     rest = 1;
  for (int d = dim - 1; d >= 0; --d)
    {
      point[d] = std::abs(rest) < 2 * distance_from_apex ? 0.5 : reference_point[d] / rest;
      if (simplex && d > 0 && std::abs(1 - point[d]) < distance_from_apex)
        point[d] = 1 - distance_from_apex;
      rest *= simplex ? 1 - point[d] : 1;
    }
  return point;
}

/// A rule on all faces of a reference cell, in all orientations.
template <int dim>
class ReferenceFacePoints
{
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  ReferenceFacePoints(dealii::ReferenceCell reference_cell, const dealii::Quadrature<dim - 1> &face_rule)
      : kind(reference_cell), rule(face_rule), faces(dealii::QProjector<dim>::project_to_all_faces(kind, rule))
  {
  }

  void add_subfaces() { subfaces = dealii::QProjector<dim>::project_to_all_subfaces(kind, rule); }

  /// The points of FEFaceValues or, with a valid `subface`, of FESubfaceValues.
  std::span<const dealii::Point<dim>> on(const Cell &cell, unsigned face, unsigned subface) const
  {
    using Offset           = typename dealii::QProjector<dim>::DataSetDescriptor;
    const bool orientation = cell->face_orientation(face), flip = cell->face_flip(face),
               rotation = cell->face_rotation(face);
    if (subface == dealii::numbers::invalid_unsigned_int)
      return {&faces.point(Offset::face(kind, face, orientation, flip, rotation, rule.size())), rule.size()};
    return {&subfaces.point(Offset::subface(kind, face, subface, orientation, flip, rotation, rule.size(),
                                            cell->subface_case(face))),
            rule.size()};
  }

private:
  dealii::ReferenceCell       kind;
  dealii::Quadrature<dim - 1> rule;
  dealii::Quadrature<dim>     faces, subfaces;
};
} // namespace hpgoal
