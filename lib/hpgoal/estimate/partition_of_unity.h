/// \file
/// Internal. Distributes the error terms of the modes of a continuous space among the cells.
#pragma once

#include <hpgoal/space/continuous/continuous_space.h>

namespace hpgoal
{
/// A mode of a vertex, edge or face lives in several cells. The enriched space adds it if the degree of at least one of
/// them is too low, and those cells share its error equally: a partition of unity on the added modes, in which a cell
/// of high degree does not pay for a neighbour of low degree.
///
/// Results have an entry for each mode of each owned cell; a continuous mode takes the place of the highest mode of
/// the cell that is part of it. On a discontinuous layout they are plain products. All members are collective.
class PartitionOfUnity
{
public:
  PartitionOfUnity(const BlockLayout &enriched, const BlockLayout &small);

  /// The terms of residual(function). Only those of the added modes have a meaning.
  Vector products(const Vector &residual, const Vector &function) const;
  /// The terms of the modes that the enriched space adds, with a share for the cells whose own degree would have them.
  /// Only those among the modes of the small space have a meaning. They are zero on a discontinuous layout.
  Vector products_limited_by_neighbours(const Vector &residual, const Vector &function) const;
  /// The diagonal of the matrix times the squared coefficients. Each cell has the whole of a mode that it takes part
  /// in, since lowering its degree alone would remove that mode.
  Vector energies(const Vector &diagonal, const Vector &function) const;

private:
  /// Returns `in_cells`, with the entries of the modes of vertices, edges and faces taken from `on_skeleton`.
  Vector placed(const Vector &on_skeleton, Vector in_cells) const;

  const ContinuousSpace              *space;
  std::vector<ContinuousSpace::Entry> places;
  /// For each owned unknown of the skeleton, the number of its cells whose degree is too low to have it.
  Vector n_lacking;
};
} // namespace hpgoal
