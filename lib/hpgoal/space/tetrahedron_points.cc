#include <hpgoal/geometry/bezier.h>
#include <hpgoal/space/tetrahedron_points.h>

#include <map>

namespace hpgoal
{
namespace
{
struct ReferenceLattice
{
  explicit ReferenceLattice(const Axes &axes)
      : coordinates{axes[0].points(), axes[1].points(), axes[2].points()},
        weights(reference_weights(axes, Shape::tetrahedron))
  {
  }

  Lattice<3> coordinates;
  Column     weights;
};

/// Inverts the Jacobian in each row, and returns the sizes of the determinants.
Column invert_rows(const Columns &jacobian, Columns &inverse)
{
  const auto entry = [&](int i, int j) { return jacobian.col(i % 3 + 3 * (j % 3)); };
  inverse.resize(jacobian.rows(), 9);
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      inverse.col(j + 3 * i) = entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1);
  const Column determinant = entry(0, 0) * inverse.col(0) + entry(0, 1) * inverse.col(1) + entry(0, 2) * inverse.col(2);
  inverse.colwise() *= Column(determinant.inverse());
  return determinant.abs();
}
} // namespace

void map_to_tetrahedron(const CellMap<3> &map, Points &points)
{
  static std::map<Axes, ReferenceLattice> lattices;
  static Columns                          jacobian;
  const ReferenceLattice                 &lattice = lattices.try_emplace(points.axes, points.axes).first->second;
  bezier::evaluate(map, lattice.coordinates, points.x, jacobian);
  Column      measure = invert_rows(jacobian, points.inverse_jacobian);
  const Index copies  = points.size() / measure.size();
  if (points.face < 0)
    points.extreme_measure = measure.minCoeff();
  else
    {
      // Nanson's formula, with the gradient of the barycentric coordinate that vanishes on the face.
      Columns outward(measure.size(), 3);
      for (int i = 0; i < 3; ++i)
        if (points.face == 1)
          outward.col(i) = points.inverse_jacobian.middleCols(3 * i, 3).rowwise().sum();
        else
          outward.col(i) = -points.inverse_jacobian.col(points.face / 2 + 3 * i);
      const Column slope = outward.square().rowwise().sum().sqrt();
      points.normal      = (outward.colwise() / slope).replicate(copies, 1);
      points.steepness   = slope.maxCoeff();
      measure *= slope;
      points.extreme_measure = measure.maxCoeff();
    }
  points.weights = copies > 1 ? Column(lattice.weights * measure[0]) : Column(lattice.weights * measure);
}
} // namespace hpgoal
