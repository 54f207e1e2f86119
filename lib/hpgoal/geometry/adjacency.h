/// \file
/// Internal. Which coarse cells meet in which faces.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
struct CoarseFace
{
  unsigned cell = 0;
  int      face = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the 0 in the generated comparison for a pointer.
  auto operator<=>(const CoarseFace &) const = default;
};

/// The vertices of the square or cube on one of its faces, in lexicographic order.
template <int dim>
constexpr std::array<int, 1 << (dim - 1)> corners_on(int face)
{
  std::array<int, 1 << (dim - 1)> corners{};
  for (int vertex = 0, n_found = 0; vertex < 1 << dim; ++vertex)
    if ((vertex >> (face / 2) & 1) == face % 2)
      corners[n_found++] = vertex;
  return corners;
}

/// The sorted numbers of the distinct vertices of a face, followed by ~0.
using FaceKey = std::array<unsigned, 4>;

template <int dim>
FaceKey face_key(const typename CoarseMesh<dim>::Cell &cell, int face)
{
  FaceKey key{~0U, ~0U, ~0U, ~0U};
  std::ranges::transform(corners_on<dim>(face), key.begin(), [&](int corner) { return cell.vertices[corner]; });
  std::ranges::sort(key);
  std::fill(std::unique(key.begin(), key.end()), key.end(), ~0U);
  return key;
}

class Adjacency
{
public:
  template <int dim>
  explicit Adjacency(const CoarseMesh<dim> &mesh);

  /// The same face as the cell beyond it has it.
  std::optional<CoarseFace> beyond(const CoarseFace &face) const
  {
    const unsigned other = neighbours[face.cell][face.face];
    return other == none ? std::nullopt : std::optional(CoarseFace{other / 8, static_cast<int>(other % 8)});
  }

  /// In increasing order.
  std::vector<CoarseFace> outer_faces;
  /// By boundary label, whether it has such faces.
  std::vector<bool> has_outer, has_interior;

private:
  static constexpr unsigned            none = ~0U;
  std::vector<std::array<unsigned, 6>> neighbours;
};
} // namespace hpgoal
