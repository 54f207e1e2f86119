/// \file
/// Internal. Which vertices and faces of one periodic side meet which of the other.
#pragma once

#include <hpgoal/mesh/domain/motion.h>
#include <hpgoal/mesh/subdivision.h>

namespace hpgoal
{
template <int dim>
struct Seam
{
  Seam(const CoarseMesh<dim> &mesh, const Adjacency &adjacency, const Period &of);

  bool is_whole() const { return lone_faces[0].empty() && lone_faces[1].empty(); }

  /// Moves the vertices of the second side onto the images of the first. What that changes of the drawn shape, and what
  /// is left between the faces, is added to their shape errors. Returns the largest of these, and where it is.
  std::pair<double, Point<dim>> close(CoarseMesh<dim> &mesh, const Adjacency &adjacency) const;

  /// In 2D, plans to split each side where the other one has a vertex. Throws an InputError if their shapes
  /// differ, and always in 3D.
  void plan_common_vertices(const CoarseMesh<dim> &mesh, Subdivision &plan) const;

  const Period &period;
  /// From the first side to the second.
  std::map<unsigned, unsigned>                   partners;
  std::vector<std::pair<CoarseFace, CoarseFace>> faces;
  /// For each side, those that have no like on the other.
  std::array<std::vector<CoarseFace>, 2> lone_faces;
};

template <>
void Seam<2>::plan_common_vertices(const CoarseMesh<2> &mesh, Subdivision &plan) const;
template <>
void Seam<3>::plan_common_vertices(const CoarseMesh<3> &mesh, Subdivision &plan) const;
} // namespace hpgoal
