/// \file
/// Internal. One rank's view of the mesh of one level, as plain data. Every kind of mesh provides it.
#pragma once

#include <hpgoal/base/distribution.h>
#include <hpgoal/geometry/cell_map.h>

#include <memory>

namespace hpgoal
{
/// The image under `map` of the box from `origin` with edges of length `size`.
template <int dim>
struct Cell
{
  const CellMap<dim> *map = nullptr;
  Point<dim>          origin{};
  double              size  = 1;
  int                 depth = 0;
  unsigned            label = 0;
  /// Numbers that are equal, on this rank, for cells that share a vertex.
  std::array<unsigned, (1 << dim)> vertices{};

  /// As CellMap::evaluate, in the cell's own reference coordinates.
  void       evaluate(Lattice<dim> lattice, Columns &x, Columns &jacobian) const;
  Point<dim> operator()(Point<dim> reference) const;
};

/// Where a face lies in one of its cells.
struct Side
{
  /// The reference coordinate `start + scale * t` for the face's parameter t in [0, 1].
  struct Span
  {
    double start = 0;
    double scale = 1;
  };

  int cell = 0;
  int face = 0;
  /// For the cell's directions along the face, in increasing order.
  std::array<Span, 2> spans{};
  /// In 3D, whether the first of these directions follows the face's second parameter.
  bool transposed = false;
};

/// The first side covers a whole face of its cell, in the cell's own orientation. A boundary face has no second.
struct Face
{
  std::array<Side, 2> sides{};
  bool                interior    = false;
  unsigned            label       = 0;
  double              shape_error = 0;
};

/// A place in a cell.
template <int dim>
struct CellPoint
{
  int        cell = 0;
  Point<dim> reference{};
};

template <int dim>
struct Grid
{
  /// The numbering of the cells over all ranks.
  Distribution halo;
  bool         triangles = false;
  /// The owned cells, then all others that share a vertex with one.
  std::vector<Cell<dim>> cells;
  /// Every face of an owned cell, once.
  std::vector<Face> faces;
  /// Keeps the cells' maps alive.
  std::shared_ptr<const void> maps;

  int n_owned() const { return static_cast<int>(halo.n_owned()); }

  /// Collective. The owned cells that touch `x`.
  std::vector<CellPoint<dim>> locate(const Point<dim> &x) const;
};
} // namespace hpgoal
