/// \file
/// Internal. The edges of a 2D mesh, joined to long lines with few points.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace hpgoal
{
using Polyline = std::vector<std::array<double, 2>>;

/// Each part is a set of edges, in any order and direction; those around a region give closed lines. In the JSON a line
/// is a list of steps dx, dy in units of `unit`, of which the first starts at `lower`. No line is further than
/// `tolerance` from its edges, which is as small as a quarter of a megabyte allows.
std::string outlines_json(const std::vector<std::vector<Polyline>> &parts);
} // namespace hpgoal
