/// \file
/// Internal. The edges of a mesh of tetrahedra toward which it may be graded.
#pragma once

#include <hpgoal/estimate/corners.h>

namespace hpgoal
{
struct SingularEdges
{
  SingularEdges(const CoarseMesh<3> &mesh, const BoundProblem &problem);

  bool has(unsigned a, unsigned b) const { return edges.contains(std::minmax(a, b)); }
  bool is_singular(unsigned vertex) const { return !std::isinf(exponents[vertex]); }
  /// Takes note of the mesh's next vertex, which has split the edge between these two.
  void add_vertex_between(unsigned a, unsigned b);

  CornerExponents edges;
  /// For each vertex, the least exponent of its edges, or infinity.
  std::vector<double> exponents;
  /// For each vertex, whether singular edges branch or turn there. The solution is then singular along them too.
  std::vector<bool> is_corner;
};
} // namespace hpgoal
