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
  /// In lower case. It is empty for a set of the assembly, or of a model without parts.
  std::string           instance;
  std::vector<unsigned> members;

  /// As Abaqus calls it from outside its instance: "plate-1.Set-1".
  std::string full_name() const { return instance.empty() ? name : instance + "." + name; }
};

/// A data line of a *SURFACE.
struct SurfacePart
{
  NamedSet elements;
  /// Such as "s2". If empty, all their outer faces are meant.
  std::string side;
  Location    where;
};

/// A *SURFACE with COMBINE.
struct CombinedSurface
{
  NamedSet result;
  /// "union", "intersection" or "difference".
  std::string operation;
  /// Full names in lower case.
  std::vector<std::string> operands;
  Location                 where;
};

struct AbaqusSets
{
  std::vector<NamedSet>        of_nodes, of_elements, materials;
  std::vector<SurfacePart>     surfaces;
  std::vector<CombinedSurface> combinations;
};

/// Each set is a group under its full name. The sets of one name in all instances also make a group under that short
/// name, unless the assembly has one so called. Cubit's names EB7, SS7 and NS7 give the number 7, and other groups are
/// numbered in order.
void make_groups(RawMesh &mesh, const AbaqusSets &sets);
} // namespace hpgoal::reading
