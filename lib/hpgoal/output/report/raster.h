/// \file
/// Internal. A mesh that is too large to show cell by cell, as pixels.
#pragma once

#include <hpgoal/output/report/plane_view.h>

#include <cmath>
#include <string>
#include <vector>

namespace hpgoal
{
/// The value of a layer outside the domain.
inline constexpr double outside_layer = -HUGE_VAL;

/// In 16 bits: 0 outside the domain, and from 1 to 65535 over the layer's range.
std::string layer_json(const std::vector<double> &layer);

/// A layer for the degree and one for each field, row by row from below. Collective.
std::string raster_json(const PlaneView &view, const Communicator &comm);
} // namespace hpgoal
