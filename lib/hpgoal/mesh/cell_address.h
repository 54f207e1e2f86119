/// \file
/// Internal. Where a refined cell lies in its coarse cell: deal.II's CellId, in coordinates.
#pragma once

#include <hpgoal/mesh/deal_ii_types.h>

#include <array>
#include <cmath>

namespace hpgoal
{
/// The address is the same on every rank and for any number of ranks.
template <int dim>
struct CellAddress
{
  /// The index in CoarseMesh::cells.
  unsigned coarse_cell = 0;
  /// The number of bisections.
  int depth = 0;
  /// The cell is the box from `position * size()` to `(position + 1) * size()` of the coarse reference cell.
  std::array<unsigned, dim> position{};

  bool operator==(const CellAddress &) const = default;

  double size() const { return std::ldexp(1., -depth); }
  bool   touches_coarse_face(int face) const { return position[face / 2] == (face % 2 == 0 ? 0 : (1U << depth) - 1); }
};

/// The deepest level that p4est can address.
template <int dim>
inline constexpr int max_depth = dim == 2 ? 29 : 18;

template <int dim>
CellAddress<dim> address_of(const dealii::CellAccessor<dim, dim> &cell);
} // namespace hpgoal
