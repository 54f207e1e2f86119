/// \file
/// Internal. A 2D snapshot cell by cell, with the fields that the report shows.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/output/lattice.h>
#include <hpgoal/output/snapshot.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <vector>

namespace hpgoal
{
struct PlaneView
{
  struct Box
  {
    std::array<double, 2> lower = {HUGE_VAL, HUGE_VAL}, upper = {-HUGE_VAL, -HUGE_VAL};

    void   include(const std::array<double, 3> &point);
    double centre(int d) const { return (lower[d] + upper[d]) / 2; }
    double size() const { return std::max(upper[0] - lower[0], upper[1] - lower[1]); }
  };

  struct Cell
  {
    ViewLattice lattice;
    std::size_t first_point;
    int         degree;
    Box         box;
  };

  /// Collective. Refers to the snapshot, which has the same fields on every rank.
  PlaneView(const Snapshot &snapshot, const Communicator &comm);

  const std::vector<std::array<double, 3>> &points;
  std::vector<Cell>                         cells;
  /// Of B and H.
  std::deque<Snapshot::Field> magnitudes;
  /// u, or in magnetics |B|, |H| and the flux function. The adjoints follow, up to six fields in all.
  std::vector<const Snapshot::Field *> fields;
  /// Of the whole domain.
  Box box;
};
} // namespace hpgoal
