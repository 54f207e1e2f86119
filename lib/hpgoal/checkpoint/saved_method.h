/// \file
/// Internal. The method of a run in its checkpoint. A resumed run goes on with it, whatever `auto` would choose.
#pragma once

#include <hpgoal/checkpoint/checkpoint.h>
#include <hpgoal/driver/settings.h>

namespace hpgoal
{
/// The kinds of mesh and space, which a resumed run cannot change. They are a part of the fingerprint.
inline constexpr const char *mesh_kind_name = "problem: the kind of mesh, HG or AMA";
inline constexpr const char *space_name     = "problem: \"Method/Space\"";

/// Of these settings only the adaptation may still be automatic.
void save_method(const Settings &settings, bool has_tetrahedra, Checkpoint &checkpoint);
/// An automatic adaptation may go over to triangles in mid-run.
void save_mesh_kind(bool has_triangles, Checkpoint &checkpoint);

/// Collective. The settings with the method of the folder's checkpoint in the place of each `auto`. Without a whole
/// checkpoint they stay as they are.
Settings with_saved_method(Settings settings, const std::filesystem::path &folder, const Communicator &communicator);
} // namespace hpgoal
