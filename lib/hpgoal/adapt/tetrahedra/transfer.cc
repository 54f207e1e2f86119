#include <hpgoal/adapt/tetrahedra/transfer.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/space/kernels/tetrahedron_shapes.h>

#include <Eigen/LU>

#include <map>

namespace hpgoal
{
namespace
{
/// From the values at the equidistant points to the coefficients.
const Matrix &interpolation(const ElementModes &element)
{
  static std::map<int, Matrix> cache;
  Matrix                      &matrix = cache[element.degree()];
  if (matrix.size() == 0)
    matrix = tetrahedron_modes(element, cube_points_at(bezier::equidistant_points(element.degree())), false).inverse();
  return matrix;
}

Vector restricted(const ElementModes &whole, const Vector &coefficients, const std::array<Barycentric, 4> &vertices,
                  const ElementModes &part)
{
  std::vector<Barycentric> points = bezier::equidistant_points(part.degree());
  for (Barycentric &at : points)
    at = at[0] * vertices[0] + at[1] * vertices[1] + at[2] * vertices[2] + at[3] * vertices[3];
  return interpolation(part) * Vector(tetrahedron_modes(whole, cube_points_at(points), false) * coefficients);
}
} // namespace

Vector transfer_to_parts(const BlockLayout &from, const Vector &u,
                         const std::vector<TetrahedronSplitter::Origin> &origins, const BlockLayout &to)
{
  const std::vector<int>    degrees      = concatenate(from.owned_degrees(), from.communicator());
  const std::vector<double> coefficients = concatenate(std::vector<double>(u.begin(), u.end()), from.communicator());
  std::vector<std::size_t>  offsets{0};
  for (const int degree : degrees)
    offsets.push_back(offsets.back() + ElementModes::get(Shape::tetrahedron, degree).n_modes());

  Vector result = to.zeros();
  for (int cell = 0; cell < to.n_owned_cells(); ++cell)
    {
      const TetrahedronSplitter::Origin &origin = origins[to.cells().first_owned() + cell];
      const ElementModes                &whole  = ElementModes::get(Shape::tetrahedron, degrees[origin.cell]);
      const Vector                       known  = Vector::Map(&coefficients[offsets[origin.cell]], whole.n_modes());
      const Index                        n      = std::min(to.size(cell), whole.n_modes());
      if (origin.is_whole)
        result.segment(to.offset(cell), n) = known.head(n);
      else
        to.block(result, cell) = restricted(whole, known, origin.vertices, to.element(cell));
    }
  return result;
}
} // namespace hpgoal
