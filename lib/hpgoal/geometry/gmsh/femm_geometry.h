/// \file
/// Internal. The geometry of a FEMM model in Gmsh.
#pragma once

#include <hpgoal/geometry/gmsh/cad_file.h>

namespace hpgoal::reading
{
/// Builds it in a started Gmsh, in the file's unit, with the model's names as physical groups.
CadNotes import_femm_model(const std::filesystem::path &path);
} // namespace hpgoal::reading
