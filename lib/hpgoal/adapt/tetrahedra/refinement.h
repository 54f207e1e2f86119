/// \file
/// Internal. Carries out the plans of tetrahedra by splitting edges.
#pragma once

#include <hpgoal/adapt/tetrahedra/singular_edges.h>
#include <hpgoal/mesh/tetrahedron_splitter.h>

namespace hpgoal
{
/// Grading splits the *spokes* of a singular vertex close to it: all its edges but the singular ones. Each round adds a
/// layer of needles that stay as long as the singular edge, so the cells grow with the square of the rounds and not
/// exponentially. At a corner the singular edges are spokes too.
class TetrahedronRefinement
{
public:
  using Edge = TetrahedronSplitter::Edge;

  /// `vertex_layers` tells for each vertex how many layers lie outside of it, and grows with the vertices.
  TetrahedronRefinement(TetrahedronSplitter &of_mesh, SingularEdges singular_edges, std::vector<double> &vertex_layers);

  /// Asks for this many more layers at a singular vertex.
  void deepen(unsigned vertex, int more_layers);
  /// Bisects the edges. Much longer ones next to them go first, which keeps the cells from degenerating.
  void bisect(std::vector<Edge> edges);
  /// Adds the layers that were asked for.
  void grade();

  /// The layer of a cell is that of its outermost vertex off the singular edges.
  double layer_of(const std::array<unsigned, 4> &vertices) const;

private:
  void split(unsigned from, unsigned to, double by);
  bool is_spoke(unsigned from, unsigned to) const;
  /// The spokes that end short of the layer that their vertex wants, and short of this one.
  std::vector<Edge> spokes_short_of(double layer) const;

  TetrahedronSplitter &mesh;
  SingularEdges        singular;
  std::vector<double> &layers;
  std::vector<double>  wanted_layers;
};
} // namespace hpgoal
