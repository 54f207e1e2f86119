/// \file
/// Internal. One rank's part of a level, sampled for viewing.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace hpgoal
{
/// Cells do not share points. A cell of order n has the equidistant lattice of (n + 1)^dim points with the first
/// reference direction fastest; a simplex has those points of it with i + j + k <= n, in the same order.
struct Snapshot
{
  struct Field
  {
    std::string name;
    /// 1, or 3 for a vector. The components of one point or cell are adjacent.
    int                 components = 1;
    std::vector<double> values;
    /// Whether the values are whole numbers, such as a degree.
    bool integer = false;
  };

  int                                dim       = 2;
  bool                               simplices = false;
  std::vector<int>                   orders;
  std::vector<std::array<double, 3>> points;
  /// u, gradient, adjoint_NAME for each goal, and for a magnet B, H, reluctivity and flux_function.
  std::vector<Field> point_fields;
  /// degree, region, rank, and indicator_NAME for each goal.
  std::vector<Field> cell_fields;

  /// A face of a cell's lattice, numbered as those of the collapsed cube, that bounds the cell's region.
  struct RimFace
  {
    unsigned cell   = 0;
    int      face   = 0;
    int      region = 0;
  };
  /// In 3D only. RimFace::region is an index into the names, which are the same on all ranks.
  std::vector<RimFace>     rim{};
  std::vector<std::string> region_names{};
};
} // namespace hpgoal
