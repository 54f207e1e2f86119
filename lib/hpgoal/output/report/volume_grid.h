/// \file
/// Internal. The solution within a 3D model, for the cuts of report.html.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/output/snapshot.h>

#include <string>

namespace hpgoal
{
/// The first field where three sets of planes cross, with x running fastest, coded as a layer of a raster. The planes
/// lie closer where the cells are small, and the first and last touch the model. Collective.
std::string volume_grid_json(const Snapshot &snapshot, const Communicator &comm);
} // namespace hpgoal
