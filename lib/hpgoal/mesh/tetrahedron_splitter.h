/// \file
/// Internal. Refines a mesh of tetrahedra by splitting edges, each in all the cells around it.
#pragma once

#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
/// The mesh stays conforming whichever edges are split. They are split in the reference coordinates of their cells, so
/// the domain keeps its shape. The parts of a cell take its place in the order of the cells.
class TetrahedronSplitter
{
public:
  using Edge = std::pair<unsigned, unsigned>;

  /// A new vertex, the share `by` of the way along an edge.
  struct Split
  {
    unsigned from = 0, to = 0;
    double   by = 0.5;
  };

  /// A cell of the mesh that the splitter began with, and the vertices of a part of it in its coordinates.
  struct Origin
  {
    unsigned                   cell = 0;
    std::array<Barycentric, 4> vertices{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};
    bool                       is_whole = true;
  };

  explicit TetrahedronSplitter(CoarseMesh<3> first_mesh);

  /// Returns the new vertex, whose number is the highest.
  unsigned split(const Split &edge);

  bool                  has_edge(Edge edge) const { return !cells_around(edge).empty(); }
  double                length(Edge edge) const;
  std::vector<unsigned> neighbours(unsigned vertex) const;
  /// The longest of all edges of the cells around this one.
  Edge                      longest_near(Edge edge) const;
  const std::vector<Split> &splits() const { return history; }

  /// The refined mesh, and where each of its cells comes from.
  std::pair<CoarseMesh<3>, std::vector<Origin>> finish() &&;

private:
  std::vector<unsigned> cells_around(Edge edge) const;

  CoarseMesh<3>       mesh;
  std::vector<Origin> origins;
  /// The cells are a linked list that starts with cell 0.
  std::vector<unsigned>              next_cell;
  std::vector<std::vector<unsigned>> cells_at;
  std::vector<Split>                 history;
  bool                               is_periodic;
};
} // namespace hpgoal
