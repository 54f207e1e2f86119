/// \file
/// Internal. A mesh as a file states it: elements of any shape, order and dimension.
#pragma once

#include <hpgoal/base/errors.h>
#include <hpgoal/geometry/cell_map.h>
#include <hpgoal/geometry/point.h>

#include <map>
#include <vector>

namespace hpgoal::reading
{
/// The limits of a first mesh. Every rank holds all of it.
constexpr std::size_t max_cells      = 2'000'000;
constexpr std::size_t max_file_bytes = std::size_t(1) << 30;
/// Beyond these lengths, volumes and their squares leave the range of a double.
constexpr double max_length = 1e30, min_length = 1e-30;

enum class Shape : unsigned char
{
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  prism,
  hexahedron
};

/// A set of corners of an element, a bit for each.
using CornerSet = unsigned char;

/// Gmsh's reference element.
struct Topology
{
  int                    dim;
  std::vector<Point<3>>  corners;
  std::vector<CornerSet> edges;
  /// The sides of one dimension less, in the order in which Abaqus numbers them.
  std::vector<CornerSet> faces;
  /// The corners in lexicographic order; empty unless the shape is a tensor product.
  std::vector<unsigned> lexicographic;
  /// Each shape is a product of simplices. For each of them, the corners at which each barycentric coordinate is 1.
  std::vector<std::vector<CornerSet>> factors;
};

const Topology &topology(Shape shape);

struct Element
{
  Shape shape = Shape::line;
  /// In Gmsh's order, which starts with the corners.
  std::vector<unsigned> nodes;
  /// Numbers of physical groups of the element's dimension.
  std::vector<int> groups;
  /// Gmsh's element type, needed if there are more nodes than corners.
  int type = 0;
  /// The curve, surface or volume of a .geo file that the element is part of.
  int entity = 0;
  /// For a line on a curve, the curve's parameters at its nodes.
  std::array<double, 2> span{};
  /// Keeps the edges of the element from following their curves and surfaces.
  bool stays_straight = false;
  /// Whether it is the second side of a crack, and so covers its entity a second time.
  bool is_twin = false;
  /// What the file calls the element, and where; 0 if unknown.
  long     number = 0;
  unsigned line   = 0;

  int         dim() const { return topology(shape).dim; }
  std::size_t n_corners() const { return topology(shape).corners.size(); }
  bool        is_linear() const { return nodes.size() == n_corners(); }
};

struct RawMesh
{
  /// The path, for messages.
  std::string           file;
  std::vector<Point<3>> nodes;
  std::vector<Element>  elements;
  /// The names of physical groups, by dimension and number.
  std::array<std::map<int, std::string>, 4> names;
  /// Whether the types of the elements say so.
  bool is_axisymmetric = false;

  /// The highest dimension of an element.
  int dim() const;

  /// Whether all elements of that dimension are tetrahedra.
  bool has_only_tetrahedra() const
  {
    return dim() == 3 && std::ranges::all_of(elements, [](const Element &element) {
             return element.dim() < 3 || element.shape == Shape::tetrahedron;
           });
  }

  /// Of the elements of that dimension.
  Bounds<3> bounds() const;

  /// Throws an InputError: "element 7 near (0.5, 1) " followed by `complaint`.
  [[noreturn]] void refuse(const Element &element, const std::string &complaint) const;
};

/// Sorted node numbers that identify an edge, face or cell, padded with `no_node`.
using Key                  = std::array<unsigned, 8>;
constexpr unsigned no_node = ~0U;

Key key_of(const unsigned *nodes, CornerSet corners);
Key key_of(const Element &element);

struct KeyHash
{
  std::size_t operator()(const Key &key) const;
};

/// Merges elements that are listed twice, gives collapsed elements their true shape, and checks the limits.
void tidy(RawMesh &mesh);
} // namespace hpgoal::reading
