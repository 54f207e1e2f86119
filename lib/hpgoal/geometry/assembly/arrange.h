/// \file
/// Internal. The numbering of a coarse mesh: of the vertices within each cell, and of the cells.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <numeric>

namespace hpgoal::reading
{
/// Exchanges the first two reference directions, which changes the sign of the Jacobian.
template <int dim>
void mirror(typename CoarseMesh<dim>::Cell &cell);

/// Turns the cells so that neighbours agree on the direction of every edge. The signs of the Jacobians are kept.
/// Returns false, and changes nothing, if that is impossible, as in a twisted ring of hexahedra.
template <int dim>
bool orient_edges(CoarseMesh<dim> &mesh);

/// Sorts the cells along a Hilbert curve, and numbers the vertices by first use, dropping the unused ones.
template <int dim>
void sort_cells(CoarseMesh<dim> &mesh);

/// Puts the vertices of each tetrahedron in increasing order.
void order_tetrahedra(CoarseMesh<3> &mesh);

/// Classes of items, in which each item is either like or opposite to the representative.
class SignedClasses
{
public:
  explicit SignedClasses(std::size_t n) : parent(n), opposite(n) { std::iota(parent.begin(), parent.end(), 0U); }

  /// The representative, and whether the item is opposite to it.
  std::pair<unsigned, bool> find(unsigned item);

  /// Returns false if this contradicts what is known.
  bool join(unsigned a, unsigned b, bool are_opposite = false);

private:
  std::vector<unsigned> parent;
  std::vector<bool>     opposite;
};
} // namespace hpgoal::reading
