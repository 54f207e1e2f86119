/// \file
/// Internal. STEP and BREP files as Gmsh's current model.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <filesystem>
#include <map>

namespace hpgoal::reading
{
bool is_cad_file(const std::filesystem::path &file);

/// What Gmsh's model does not hold.
struct CadNotes
{
  /// A sentence on the unit of length.
  std::string remarks;
  /// By the dimension and the number of a physical group. Gmsh would not let two groups have the same name.
  std::multimap<std::pair<int, int>, std::string> names;

  /// A group with several names is repeated for each.
  void add_names(int dim, Labels &labels) const;
};

/// Within run_isolated(), with a started Gmsh. Joins the solids that touch, and makes a physical group of each solid
/// and each face, with its number. Lengths stay in the file's unit.
CadNotes import_cad_file(const std::filesystem::path &file);
} // namespace hpgoal::reading
