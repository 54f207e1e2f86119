/// \file
/// Internal. Gmsh's current model. Everything here is for use within run_isolated().
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>

#include <functional>

namespace hpgoal::reading
{
void start_gmsh();

double gmsh_option(const std::string &name);

/// Runs calls of Gmsh, and returns the first error that they raise or log, or nothing.
std::string gmsh_error_of(const std::function<void()> &calls);

/// The elements of these entities, as pairs of a dimension and a tag, with their physical groups.
RawMesh mesh_of_entities(const std::vector<std::pair<int, int>> &entities, const std::string &file);

/// Fills in the names of the groups that the elements belong to.
void look_up_names(RawMesh &mesh);
} // namespace hpgoal::reading
