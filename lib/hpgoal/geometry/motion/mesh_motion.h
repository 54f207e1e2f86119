/// \file
/// Internal. Moves the nodes of a mesh onto a shape that differs a little, and keeps its cells.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/geometry/motion/anchors.h>

namespace hpgoal
{
/// Nodes on the drawing follow it, and the others follow those as if on springs. The arguments must outlive it.
template <int dim>
class MeshMotion
{
public:
  MeshMotion(const CoarseMesh<dim> &of, const MeshSource &its_source, const BoundProblem &bound,
             const Communicator &ranks)
      : mesh(of), source(its_source), problem(bound), communicator(ranks)
  {
  }

  /// Collective. Throws an InputError if the mesh cannot follow.
  CoarseMesh<dim> moved_to(const MeshSource &changed);

private:
  using Cell = typename CoarseMesh<dim>::Cell;
  /// A vertex, an edge or a face, as its sorted sites.
  using Key = std::vector<unsigned>;

  void number_sites();
  void find_anchors();
  Key  key_of(unsigned cell, const std::vector<int> &corners) const;

  std::vector<Point<dim>> moves_of_sites(const std::vector<Point<3>> &of_anchors) const;
  /// Fills in the moves that are not set.
  void spread(std::vector<std::optional<Point<dim>>> &moves) const;
  void check(const std::vector<Point<3>> &of_anchors, const CoarseMesh<dim> &moved) const;

  const CoarseMesh<dim> &mesh;
  const MeshSource      &source;
  const BoundProblem    &problem;
  const Communicator     communicator;

  /// A *site* is one place of a vertex. One on a periodic face has several.
  std::vector<Point<dim>>                     sites;
  std::vector<std::array<unsigned, 1 << dim>> sites_of_cells;
  /// The open boundary stays where it is, since u does not depend on it.
  std::vector<bool> is_held;

  /// The cells' maps, with those of tetrahedra that touch a curved face in one degree.
  std::vector<CellMap<dim>> maps;
  std::vector<Anchor>       anchors;
  /// By site, its anchor. By cell and part, the anchor of its first node.
  std::map<unsigned, std::size_t>                         of_sites;
  std::map<std::pair<unsigned, std::size_t>, std::size_t> of_parts;
  /// Set if the mesh could not be tied to the drawing.
  std::optional<InputError> failure;
};
} // namespace hpgoal
