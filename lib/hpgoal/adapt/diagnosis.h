/// \file
/// Internal. Judges each cell's error and smoothness, for all goals together.
#pragma once

#include <hpgoal/adapt/adaptor.h>

namespace hpgoal
{
/// The *focus* of a rough cell is the vertex, edge or face at which it seems to be singular. For each reference
/// direction it names the end at which that lies. A vertex has no `both`, and an edge has one.
enum class End : unsigned char
{
  both,
  low,
  high
};
using Focus = std::array<End, 3>;

/// 0 for a vertex, 1 for an edge, and `dim` for the whole cell.
inline int dimension_of(const Focus &focus, int dim)
{
  return static_cast<int>(std::count(focus.begin(), focus.begin() + dim, End::both));
}

/// Errors are sums over the goals, each in units of its tolerance. The smoothness is that for the goal with the largest
/// error in the cell. CellErrors explains `lowering`, `decay` and `exponent`.
struct Diagnosis
{
  int    degree = 1;
  double error = 0, lowering = 0;
  double decay = 0, exponent = 0;
  /// Whether splitting gains more for each added unknown than raising the degree.
  bool is_rough = false;
  /// Whether its data has a large feature that no quadrature point has seen.
  bool must_split = false;
  /// Whether it is rough along more than a point, with the tolerance still several digits away. Such cells mostly hold
  /// a smooth layer, which a moderate degree resolves with fewer unknowns than a low one.
  bool is_layer = false;
  /// Whether its coefficients fall slowly or it hides a thin layer, and neither a singular vertex nor the data is the
  /// cause. It is unresolved if they do not fall at all, or the layer has most of its error.
  bool  has_rough_solution = false, is_unresolved = false;
  Focus focus{};
  /// How often the cell may be split in one step.
  int max_splits = 1;
  /// Whether it is a tetrahedron at a singular edge, whose `exponent` is known.
  bool is_at_singular_edge = false;
};

/// For each owned cell. Tetrahedra get no focus.
template <int dim>
std::vector<Diagnosis> diagnose(const RefinementRequest<dim> &request);
} // namespace hpgoal
