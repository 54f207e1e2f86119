/// \file
/// Internal. The first mesh of a run, as plain data. Every rank holds all of it.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/geometry/cell_map.h>
#include <hpgoal/geometry/domain.h>
#include <hpgoal/geometry/rigid_motion.h>
#include <hpgoal/problem/problem.h>

#include <set>
#include <string>
#include <variant>

namespace hpgoal
{
/// A physical group. The name may be empty.
struct Group
{
  int         number = 0;
  std::string name;
};

/// Cells and faces may belong to any number of groups. A label stands for one such combination; label 0 for none.
struct Labels
{
  std::vector<Group> groups;
  /// For each label, indices into `groups`.
  std::vector<std::vector<unsigned>> members{{}};

  /// The number of the label's first group, or 0. It stands for the label in the output and as deal.II's id.
  int number_of(unsigned label) const
  {
    return label >= members.size() || members[label].empty() ? 0 : groups[members[label].front()].number;
  }

  /// Returns a new label that belongs to the same groups as this one.
  unsigned add_like(unsigned label)
  {
    members.push_back(std::vector(members[label]));
    return members.size() - 1;
  }
};

/// A conforming mesh of quadrilaterals or hexahedra with positive Jacobians, whose edges are oriented as deal.II
/// requires. Vertices are numbered lexicographically; faces 2d and 2d + 1 lie at reference coordinate d = 0 and 1.
template <int dim>
struct CoarseMesh
{
  struct Cell
  {
    std::array<unsigned, (1 << dim)> vertices{};
    CellMap<dim>                     map;
    unsigned                         label = 0;
    /// A labelled interior face has its label on both sides.
    std::array<unsigned, 2 * dim> face_labels{};
    /// How far each face of `map` may lie from the curve or surface that the user drew, as a length.
    std::array<double, 2 * dim> shape_errors{};

    /// Where a vertex of the square or cube lies.
    const Point<dim> &corner(int vertex) const { return map.corner(vertex); }
  };

  /// Multiplies all lengths.
  void scale(double factor);
  /// The diagonal of the bounding box of the cells' vertices.
  double diameter() const;
  /// Whether a face of the square or cube is one of the cells, and has not collapsed.
  bool has_face(int face) const { return !simplices || (face != 3 && face != 5); }

  /// Periodic faces share their vertices, each of which has only one of its places here. Cell::corner() knows all.
  std::vector<Point<dim>> vertices;
  std::vector<Cell>       cells;
  Labels                  regions;
  Labels                  boundaries;
  /// What messages call the mesh, such as "plate.msh" or "the box".
  std::string name;
  /// Whether the cells are triangles or tetrahedra instead. Each is stored as a collapsed square or cube, which repeats
  /// its later vertices. Those of a tetrahedron increase, so that neighbours see their common face alike. Its Jacobian
  /// may then be negative.
  bool simplices = false;
  /// Whether it has followed a drawn shape as closely as was asked, so that it may well do better.
  bool may_fit_closer = false;
  /// What the log should say about the file, in whole lines.
  std::string remarks;
  /// The cells that a caller's triangulation has split: each is the index of a coarse cell, followed by the numbers of
  /// the children that lead to it.
  std::set<std::vector<unsigned>> split_cells;

  Domain<dim> domain;
  /// In 3D with an open boundary, the gauge of each vertex. It is 1 in what was drawn, and linear along every edge.
  std::vector<double> gauges;
};

using AnyCoarseMesh = std::variant<CoarseMesh<2>, CoarseMesh<3>>;

struct GivenMesh
{
  AnyCoarseMesh mesh;
};

/// A script has failed whose shell commands were skipped. With them it may well succeed.
class MeshNeedsCommands : public InputError
{
public:
  using InputError::InputError;
};

/// The problem speaks of a region or a boundary that the mesh does not have.
class UnknownName : public InputError
{
public:
  using InputError::InputError;
};

/// Which cells a 3D mesh gets. Tetrahedra are kept only if it has no other elements, and otherwise split into
/// hexahedra.
enum class Tetrahedra
{
  split,
  kept,
  /// A box is made of them too.
  everywhere
};

struct WantedCells
{
  Tetrahedra tetrahedra = Tetrahedra::split;
  /// How far the curved faces of tetrahedra may lie from a drawn shape on average, as a share of their size.
  double shape_accuracy = 1e-9;

  /// Faces in these physical groups are meshed alike if the motion, in scaled coordinates, moves one onto the other.
  struct Copy
  {
    std::set<int> from, to;
    RigidMotion   motion;
  };
  std::vector<Copy> copies{};
};

bool are_same_mesh(const MeshSource &a, const MeshSource &b);

/// The names in a script's DefineConstant that the source does not give a value. Throws an InputError if one that it
/// does give would have no effect.
std::set<std::string> unlisted_constants(const MeshSource &source);

/// Whether the ending is that of a script, a CAD file or a mesh.
bool is_mesh_file(const std::filesystem::path &file);

/// Whether hpgoal makes the mesh itself, from a script or a CAD file.
bool is_drawing(const MeshSource &source);

/// Collective. Builds the box, or reads the file on the first rank, and returns the same mesh on all.
/// It is scaled, but `initial_refinement` is left to the caller. Throws the same InputError on every rank. A box
/// follows the flat jumps of `laws`.
AnyCoarseMesh load_mesh(const MeshSource &source, const Communicator &communicator,
                        const std::vector<Function> &laws = {}, const WantedCells &wanted = {});
} // namespace hpgoal
