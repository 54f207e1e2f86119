/// \file
/// Internal. SIPG matrices on tensor-product grids, built from one-dimensional integrals and nothing of forms/.
#pragma once

#include <hpgoal/space/block_matrix.h>

#include <functional>

namespace hpgoal
{
/// -div(mu grad u) + velocity du/dx + reaction u on the unit square or cube, upwinded.
struct Model
{
  int dim = 2;
  /// Cells each way.
  int n = 6;
  /// Each cell is this many times as wide as the one before.
  double growth = 1;
  /// Of a cell, by its number.
  std::function<int(int)>    degree    = [](int cell) { return 1 + cell * 7 % 5; };
  std::function<double(int)> diffusion = [](int) { return 1.; };
  double                     velocity  = 0;
  double                     reaction  = 0;
  /// In multiples of a penalty that is just safe.
  double penalty = 1;
  /// Otherwise the boundary is insulated.
  bool dirichlet = true;
  /// Gives the first rank no cells, if there are others.
  bool idle_rank = false;

  std::shared_ptr<const BlockLayout> layout() const;
  std::shared_ptr<BlockMatrix>       matrix(const std::shared_ptr<const BlockLayout> &on) const;
};

/// Entries between -1 and 1 that do not depend on the number of ranks.
Vector noise(const BlockLayout &layout, int seed);
} // namespace hpgoal
