/// \file
/// Internal. A fill-reducing order of elimination, found on the graph of the cells.
#pragma once

#include <hpgoal/linear/local_matrix.h>

namespace hpgoal
{
/// Joins the owned cells into ever larger clusters, two at a time, until no two clusters share a face.
/// Cells are the first clusters, and join i makes cluster n_owned_cells + i.
std::vector<std::array<int, 2>> join_cells(const LocalMatrix &matrix);
} // namespace hpgoal
