/// \file
/// Internal. A 3D level for report.html, in about a megabyte however large the mesh is.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/output/snapshot.h>

#include <string>

namespace hpgoal
{
/// The JSON that report/solution.js reads, on the root: u on the skin of each region, and on a grid. Collective.
std::string solid_picture_json(const Snapshot &snapshot, const Communicator &comm);
} // namespace hpgoal
