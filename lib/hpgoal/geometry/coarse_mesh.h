/// \file
/// Internal. The first mesh of a run, as plain data. Every rank holds all of it.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/geometry/cell_map.h>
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
  };

  std::vector<Point<dim>> vertices;
  std::vector<Cell>       cells;
  Labels                  regions;
  Labels                  boundaries;
  /// What messages call the mesh, such as "plate.msh" or "the box".
  std::string name;
  /// Only the remesher makes triangles. Each is stored as a square whose last two vertices are the same.
  bool triangles = false;
  /// The cells that a caller's triangulation has split: each is the index of a coarse cell, followed by the numbers of
  /// the children that lead to it.
  std::set<std::vector<unsigned>> split_cells;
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

/// Collective. Builds the box, or reads the file on the first rank, and returns the same mesh on all.
/// `initial_refinement` is left to the caller. Throws the same InputError on every rank. A box follows the flat jumps
/// of `laws`.
AnyCoarseMesh load_mesh(const MeshSource &source, const Communicator &communicator,
                        const std::vector<Function> &laws = {});
} // namespace hpgoal
