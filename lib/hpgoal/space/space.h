/// \file
/// Internal. An hp space: a grid and a degree for each cell.
#pragma once

#include <hpgoal/base/function.h>
#include <hpgoal/mesh/grid.h>
#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// The highest degree of u_h. The enriched space goes beyond it.
inline constexpr int max_degree = 12;

template <int dim>
struct Space
{
  /// Collective.
  Space(std::shared_ptr<const Grid<dim>> cells, const std::vector<int> &owned_degrees);

  /// Collective. The space with every degree raised by `extra`.
  Space enriched(int extra) const;
  /// Collective. Its functions that are continuous across `joints`.
  Space continuous(std::vector<Face> joints) const;

  /// The L2 projection of a function of position.
  Vector project(const Function &function) const;

  std::shared_ptr<const Grid<dim>>   grid;
  std::shared_ptr<const BlockLayout> layout;
};
} // namespace hpgoal
