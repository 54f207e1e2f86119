/// \file
/// Internal. The faces that MeshWorker::mesh_loop visits, kept for the many loops of a level.
#pragma once

#include <hpgoal/mesh/deal_ii_types.h>

#include <array>
#include <vector>

namespace hpgoal
{
/// How the parameters (t_0, t_1) of a face run through a face of the reference cell. Sum factorization needs this,
/// because it must know the quadrature points as a tensor product, and not just as a list.
struct FaceFrame
{
  /// The reference coordinate `start + scale * t` for a parameter t in [0, 1].
  struct Line
  {
    double start = 0;
    double scale = 1;
  };

  /// For the cell's directions along the face, in increasing order.
  std::array<Line, 2> lines{};
  /// In 3D, whether the first of these directions follows t_1.
  bool transposed = false;
};

/// One of the two cells at a face.
struct FaceSide
{
  /// The cell's number in its Mesh.
  int cell = 0;
  /// The face of the square or cube. The kernels treat a triangle as a square that is collapsed at face 3.
  int face = 0;
  /// deal.II's number of the part that a finer neighbour covers, or -1 if the neighbour covers the whole face.
  int       subface = -1;
  FaceFrame frame{};
};

/// The first side is the finer cell or, of two equal ones, the one with the lower CellId. The parameters of the face
/// are that cell's reference coordinates. A boundary face has no second side.
struct Face
{
  std::array<FaceSide, 2> sides{};
  bool                    interior = false;
  /// See CoarseMesh.
  unsigned label       = 0;
  double   shape_error = 0;
  /// The label that the second side has for it, which differs only on a periodic face.
  unsigned second_label = 0;
  /// On an antiperiodic face this is -1: a continuous function has opposite values on the two sides.
  double sign = 1;
  /// The parameters by which FEFaceValues orders its points, in terms of the first side's. They differ where a face is
  /// not in its standard orientation.
  FaceFrame standard_frame{};
};

/// deal.II's number of a face of the collapsed square, and the other way round.
constexpr int triangle_face(int face)
{
  return 2 - face;
}

/// The face of the collapsed square or cube for deal.II's face of a simplex.
constexpr int collapsed_face(int dim, int simplex_face)
{
  return dim == 2 ? triangle_face(simplex_face) : std::array{4, 2, 0, 1}[simplex_face];
}

template <int dim>
class Mesh;

/// Every face of an owned cell, once, in the order of their first sides.
template <int dim>
std::vector<Face> collect_faces(const Mesh<dim> &mesh);
} // namespace hpgoal
