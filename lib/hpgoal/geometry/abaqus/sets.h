/// \file
/// Internal. The named sets of an Abaqus model, and the groups that they become.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>

namespace hpgoal::reading
{
/// Indices into a RawMesh.
struct NamedSet
{
  std::string name;
  /// Names are compared without regard to case, and are local to an instance.
  std::string           key;
  std::vector<unsigned> members;
};

/// A data line of a *SURFACE.
struct SurfacePart
{
  NamedSet elements;
  /// Such as "s2". If empty, all their outer faces are meant.
  std::string side;
  Location    where;
};

struct AbaqusSets
{
  std::vector<NamedSet>    of_nodes, of_elements;
  std::vector<SurfacePart> surfaces;
};

/// Sets of one name make one group. Cubit's names EB7, SS7 and NS7 give the number 7, and other groups are numbered
/// in order.
void make_groups(RawMesh &mesh, const AbaqusSets &sets);
} // namespace hpgoal::reading
