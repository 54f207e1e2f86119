/// \file
/// Internal. A mesh that is too large to show cell by cell, as pixels.
#pragma once

#include <hpgoal/output/report/plane_view.h>

#include <string>

namespace hpgoal
{
/// A layer for the degree and one for each field, row by row from below, in 16 bits: 0 outside the domain, and from 1
/// to 65535 over the layer's range. Collective.
std::string raster_json(const PlaneView &view, const Communicator &comm);
} // namespace hpgoal
