/// \file
/// Internal. A level for report.html, in at most 1.4 megabytes however large the mesh is.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/output/snapshot.h>

#include <string>

namespace hpgoal
{
/// The JSON that report/mesh.js reads, on the root; for 3D see solid_picture.h. A small mesh is given whole. A larger
/// one loses order within its cells, and the largest becomes a raster with true cells around its finest spots.
/// Collective.
std::string picture_json(const Snapshot &snapshot, const Communicator &comm);
} // namespace hpgoal
