/// \file
/// Internal. A coarse mesh as bytes, for the way between processes of one run.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal::reading
{
std::string   pack(AnyCoarseMesh mesh);
AnyCoarseMesh unpack(std::string_view bytes);
} // namespace hpgoal::reading
