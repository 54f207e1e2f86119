/// \file
/// Internal. Where a maximum or a minimum has to be looked for.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/mesh/mesh.h>

namespace hpgoal
{
/// An owned cell, or one of its faces.
struct SearchPlace
{
  int cell = 0, face = -1;
  /// For a face, its label and whether it has only this side.
  unsigned label    = 0;
  bool     is_outer = false;
  /// For a cell: whether only its source and reaction can raise a peak in it, and the faces around are listed too.
  bool obeys_maximum_principle = false;
  /// For a face: whether it is listed only because its flux may drive u toward the peak.
  bool is_only_driven = false;
};

/// The boundaries whose flux drives u back once the goal has reached some height, as a wall to cooler air does. By the
/// maximum principle they can hold nothing higher. There are none unless the goal is linear in u alone.
class CooledWalls
{
public:
  CooledWalls(const BoundProblem &problem, const BoundProblem::Target &target, double height);

  bool contains(const SearchPlace &place) const { return place.is_only_driven && is_cooled[place.label]; }

private:
  /// By boundary label.
  std::vector<bool> is_cooled;
};

/// Collective. Where the maximum principle rules out a peak of u, only the faces around are listed. A discrete solution
/// overshoots next to a jump in its boundary values, however fine the mesh is, and so must not be searched there.
template <int dim>
std::vector<SearchPlace> find_search_places(const Mesh<dim> &mesh, const BoundProblem &problem,
                                            const BoundProblem::Target &target);
} // namespace hpgoal
