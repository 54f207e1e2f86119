#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/mesh/domain/axis.h>

#include <fmt/format.h>

#include <map>

namespace hpgoal
{
namespace
{
/// A point within this share of the model's size of the axis is meant to be on it. A drawing that was turned or moved
/// has such errors, and so has a file with single precision.
constexpr double on_axis_within = 1e-9;
} // namespace

void revolve(CoarseMesh<2> &mesh, const Location &where)
{
  const double tolerance = on_axis_within * mesh.diameter();
  Point<2>     leftmost{};
  for (CoarseMesh<2>::Cell &cell : mesh.cells)
    for (Point<2> &x : cell.map.nodes)
      {
        x[0]     = std::abs(x[0]) <= tolerance ? 0 : x[0];
        leftmost = x[0] < leftmost[0] ? x : leftmost;
      }
  if (leftmost[0] < 0)
    throw InputError(where, fmt::format("In an axisymmetric model x is the radius, but {} has a negative radius at "
                                        "({:.6g}). Draw only the half with x >= 0, with the axis along y.",
                                        mesh.name, fmt::join(leftmost, ", ")));
  for (Point<2> &x : mesh.vertices)
    x[0] = std::abs(x[0]) <= tolerance ? 0 : x[0];

  std::map<unsigned, unsigned> axis_labels;
  for (const auto &[c, f] : Adjacency(mesh).outer_faces)
    {
      CoarseMesh<2>::Cell &cell = mesh.cells[c];
      if (const Extent extent = extent_of(cell.map, f, 4); extent.moment[0] > tolerance * extent.measure)
        continue;
      unsigned &label = cell.face_labels[f];
      if (!axis_labels.contains(label))
        axis_labels[label] = mesh.boundaries.add_like(label);
      label = axis_labels[label];
      mesh.domain.set_role(label, FaceRole::axis);
    }
}
} // namespace hpgoal
