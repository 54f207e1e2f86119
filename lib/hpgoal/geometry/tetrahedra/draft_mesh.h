/// \file
/// Internal. Gmsh's tetrahedra, with their edges roughly bent onto its model, while they are being untangled.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>
#include <hpgoal/geometry/gmsh/cad_curve.h>
#include <hpgoal/geometry/gmsh/cad_surface.h>
#include <hpgoal/geometry/gmsh/copies.h>
#include <hpgoal/geometry/tetrahedra/bends.h>

namespace hpgoal::reading
{
/// The curves and surfaces of Gmsh's current model, each examined once.
class CadParts
{
public:
  const Curve   &curve(int tag) { return curves.try_emplace(tag, tag).first->second; }
  const Surface &surface(int tag) { return surfaces.try_emplace(tag, tag).first->second; }

private:
  std::map<int, Curve>   curves;
  std::map<int, Surface> surfaces;
};

struct DraftMesh
{
  using Nodes    = std::array<unsigned, 4>;
  using Ends     = std::pair<unsigned, unsigned>;
  using Triangle = std::array<unsigned, 3>;

  struct Cell
  {
    /// In an order that gives a positive Jacobian, unless the cell is tangled.
    Nodes nodes{};
    /// The element of `raw` that it is, or takes the place of.
    unsigned element = 0;
    bool     is_gone = false;
  };

  struct Edge
  {
    EdgeBend bend;
    /// What it lies on, or 0. An edge on a curve has no surface.
    int                   curve = 0, surface = 0;
    std::array<double, 2> span{};
    /// The share of its length to which it has been fitted.
    double accuracy = INFINITY;
  };

  /// This share of an edge's length is enough to judge a Jacobian.
  static constexpr double draft_accuracy = 2e-3;

  /// `straight` must hold tetrahedra, and the elements on all curves and surfaces with their entities.
  DraftMesh(RawMesh straight, CadParts &model, Copies meshed_alike = {});

  /// The lower node comes first in a key, and a bend runs from it.
  static Ends     ends(unsigned a, unsigned b) { return std::minmax(a, b); }
  static Triangle triangle(unsigned a, unsigned b, unsigned c);

  const Edge           *edge(unsigned a, unsigned b) const;
  std::vector<unsigned> cells_around(unsigned a, unsigned b) const;
  /// Of a cell's edges that follow a curve or surface, the one that departs most from its chord.
  std::optional<Ends> most_bent_edge(const Nodes &cell) const;
  /// How far the point with these weights of three nodes is moved by the edges between them.
  Point<3> bend_at(const Triangle &nodes, const std::array<double, 3> &weights) const;
  /// Follows its curve or curved surface to this share of its length.
  void fit(const Ends &at, double share = draft_accuracy);

  /// Takes some cells out, and puts others in that fill the same space.
  void replace(const std::vector<unsigned> &old_cells, const std::vector<Cell> &new_cells);
  /// Replaces the two triangles at an edge of a surface by those at the other diagonal.
  void flip_triangles(const Ends &at, const Ends &diagonal);
  /// Splits the triangles of the surfaces at an edge, and forgets the edge.
  void split_triangles(const Ends &at, unsigned node);

  /// Puts a node into the middle of an edge on a curve or surface, and splits all that is around it. The new edges that
  /// are free to bend are straight, or follow the faces that they split.
  enum class NewEdges
  {
    straight,
    following
  };
  void halve(const Ends &at, NewEdges new_edges);

  /// Whether a surface has to keep its triangles, apart from halving, because it is periodic.
  bool is_frozen(int surface) const { return copies.entities.contains(surface); }
  /// The edges that periodic surfaces join this one to, however indirectly, and itself.
  std::set<Ends> with_twins(const Ends &at) const;

  CadParts         &parts;
  Copies            copies;
  RawMesh           raw;
  std::vector<Cell> cells;
  /// Those on curves and surfaces, and the bent ones inside.
  std::map<Ends, Edge> edges;
  /// The elements of `raw` on surfaces.
  std::map<Triangle, unsigned>       triangles;
  std::vector<std::vector<unsigned>> cells_at;
};
} // namespace hpgoal::reading
