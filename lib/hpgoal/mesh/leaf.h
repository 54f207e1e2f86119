/// \file
/// Internal. The cells of a refined coarse mesh, addressed by integers.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/mesh/grid.h>

#include <compare>

namespace hpgoal
{
/// A box of a coarse cell after `depth` bisections. The address is the same on every rank and for any number of ranks.
template <int dim>
struct Leaf
{
  unsigned                  tree  = 0;
  int                       depth = 0;
  std::array<unsigned, dim> position{};

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the 0 of the generated comparison for a pointer
  auto operator<=>(const Leaf &) const = default;

  /// Bit d of `number` selects the upper half in direction d.
  Leaf     child(unsigned number) const;
  Leaf     parent() const;
  unsigned child_number() const;

  /// All but the vertex numbers.
  Cell<dim> cell(const CoarseMesh<dim> &coarse) const;

  /// Face `face` of this leaf, which is cell `index` of its grid, with the first side filled in.
  Face face(const CoarseMesh<dim> &coarse, int index, int face) const;

  /// Where that face lies in `neighbour`, which is at least as large and is cell `index` of the grid.
  Side side_in(const CoarseMesh<dim> &coarse, int face, const Leaf &neighbour, int index) const;
};
} // namespace hpgoal
