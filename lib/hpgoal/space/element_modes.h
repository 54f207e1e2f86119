/// \file
/// Internal. The hierarchical bases of the reference cells.
#pragma once

#include <array>
#include <vector>

namespace hpgoal
{
enum class Shape
{
  quadrilateral,
  hexahedron,
  triangle,
  tetrahedron
};

constexpr int dimension_of(Shape shape)
{
  return shape == Shape::hexahedron || shape == Shape::tetrahedron ? 3 : 2;
}

/// Q_p as products of the integrated Legendre polynomials, or P_p on a simplex from the same ones on its edges.
///
/// Modes are sorted by degree, so that changing the degree is padding or truncating. The first ones are the linear
/// shape functions of the vertices. Few modes are nonzero on a given face, which keeps the coupling between cells thin.
class ElementModes
{
public:
  /// The reference stays valid for the life of the program.
  static const ElementModes &get(Shape shape, int degree);

  Shape shape() const { return cell_shape; }
  int   dim() const { return dimension_of(cell_shape); }
  int   degree() const { return max_degree; }
  int   n_modes() const { return static_cast<int>(indices.size()); }

  /// The modes that do not vanish on a face, in increasing order.
  const std::vector<int> &face_modes(int face) const { return modes_on_face[face]; }
  /// Bit f is set if the mode does not vanish on face f.
  unsigned faces_of(int mode) const { return face_masks[mode]; }
  /// The mode's factor in each direction: 0 for 1 - t, 1 for t, and k >= 2 for the bubble of degree k.
  const std::array<int, 3> &index(int mode) const { return indices[mode]; }

private:
  ElementModes(Shape shape, int degree);
  void list_tetrahedron_modes();
  void append(const std::array<int, 3> &index, unsigned face_mask);

  Shape                           cell_shape;
  int                             max_degree;
  std::vector<std::array<int, 3>> indices;
  std::vector<unsigned>           face_masks;
  std::array<std::vector<int>, 6> modes_on_face;
};
} // namespace hpgoal
