/// \file
/// Internal. Polynomial maps for the cells of a triangulation, which follow its manifolds.
#pragma once

#include <hpgoal/geometry/assembly/shape.h>

#include <deal.II/grid/tria.h>

namespace hpgoal::reading
{
template <int dim>
using DealCell = typename dealii::Triangulation<dim>::cell_iterator;

/// Whether a face or an edge of the cell follows a manifold that is not flat.
template <int dim>
bool is_curved(const DealCell<dim> &cell);

/// Whether the place of a face matters to the problem: it lies on the boundary, or between two materials.
template <int dim>
bool bounds_a_material(const DealCell<dim> &cell, unsigned face);

/// Interpolates the manifolds of quadrilaterals or hexahedra of one level, at a degree that puts the faces that bound a
/// material on their manifolds to round-off, if memory allows. The distance that is left is their error.
template <int dim>
std::vector<CellShape> shapes_on_manifolds(const std::vector<DealCell<dim>> &cells);
} // namespace hpgoal::reading
