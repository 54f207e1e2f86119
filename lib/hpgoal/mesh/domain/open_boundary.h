/// \file
/// Internal. Finds the open faces and a centre for the rays through them, and checks what goes on to infinity.
#pragma once

#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/binding.h>

#include <map>

namespace hpgoal
{
template <int dim>
struct OpenBoundary
{
  /// Throws an InputError, traced to `where`, unless the outside can be filled along rays.
  OpenBoundary(const CoarseMesh<dim> &mesh, const BoundProblem &problem, const Location &where);

  /// The label of the outer face that goes on from an edge of an open face, or 0. In 2D both vertices are the same.
  unsigned label_beyond(unsigned a, unsigned b) const
  {
    const auto found = rim_labels.find(std::minmax(a, b));
    return found == rim_labels.end() ? 0 : found->second;
  }

  std::vector<CoarseFace>                           faces;
  Point<dim>                                        centre{};
  std::map<std::pair<unsigned, unsigned>, unsigned> rim_labels;
  /// The longest distance over which a reaction, or the flux on a plane, makes u decay outside. It is 0 with neither.
  double longest_decay = 0;
};

/// What goes on to infinity of a material next to an open face. Its sources do not.
Material medium_of(const Material &material);
} // namespace hpgoal
