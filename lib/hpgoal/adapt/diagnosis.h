/// \file
/// Internal. What the goals together say about each cell.
#pragma once

#include <hpgoal/adapt/adaptor.h>

namespace hpgoal
{
/// For each reference direction, the end at which a cell's trouble lies. A vertex has no `both`; an edge has one.
enum class End : unsigned char
{
  both,
  low,
  high
};
using Focus = std::array<End, 3>;

/// Errors are in units of the tolerances. See CellErrors.
struct Diagnosis
{
  int    degree = 1;
  double error = 0, lowering = 0;
  double decay = 0, exponent = 0;
  /// Whether splitting gains more for each added unknown than raising the degree.
  bool is_rough   = false;
  bool must_split = false;
  /// Whether it is rough along more than a point, with the tolerance still several digits away. Such cells mostly hold
  /// a
  /// smooth layer, which a moderate degree resolves with fewer unknowns than a low one.
  bool  is_layer = false;
  Focus focus{};
  /// How often the cell may be split in one step.
  int max_splits = 1;
};

/// For each owned cell of a mesh of quadrilaterals or hexahedra.
template <int dim>
std::vector<Diagnosis> diagnose(const RefinementRequest<dim> &request);
} // namespace hpgoal
