#include <hpgoal/adapt/anisotropic/transfer.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>
#include <hpgoal/space/kernels/triangle_shapes.h>
#include <hpgoal/space/mapped_rules.h>

#include <Eigen/Cholesky>

#include <map>

namespace hpgoal
{
namespace
{
/// The map from values at the quadrature points to the coefficients of the L2 projection on the reference triangle.
const Matrix &projection(const ElementModes &element)
{
  static std::map<int, Matrix> cache;
  Matrix                      &result = cache[element.degree()];
  if (result.size() == 0)
    {
      const Rule   &rule    = standard_rule(element.degree());
      const Index   n       = static_cast<Index>(rule.size());
      const Shapes &shapes  = Shapes::cached(element, {Axis{&rule}, Axis{&rule}, Axis{&rule}});
      Columns       factors = Columns::Zero(n * n, 9);
      for (Index q = 0; q < n * n; ++q)
        factors(q, 0) = rule.weight(q % n) * rule.weight(q / n) * (1 - rule.point(q / n)[0]);
      Matrix mass = Matrix::Zero(element.n_modes(), element.n_modes());
      shapes.add_matrix(factors, mass);
      result = mass.llt().solve(Matrix(shapes.combine(factors.leftCols(3)).transpose()));
    }
  return result;
}

/// A quadrature point of a new cell, located in an old triangle.
struct Sample
{
  Index    number;
  Point<2> x;
  Point<2> reference;
};

/// Maps barycentric coordinates to the collapsed (Duffy) coordinates of the unit square.
Point<2> collapsed(std::array<double, 3> weights)
{
  for (double &weight : weights)
    weight = std::max(weight, 0.);
  const double base = weights[0] + weights[1];
  return {base > 0 ? weights[1] / base : 0, weights[2] / (base + weights[2])};
}

Vector values_in(const CellMap<2> &map, const ElementModes &element, const double *coefficients,
                 const std::vector<Sample> &samples)
{
  Column r(samples.size()), s(samples.size());
  for (Index q = 0; q < r.size(); ++q)
    {
      const Sample  &sample    = samples[q];
      const Point<2> reference = map.degree > 1 ? map.invert(sample.x).value_or(sample.reference) : sample.reference;
      r[q]                     = std::clamp(reference[0], 0., 1.);
      s[q]                     = std::clamp(reference[1], 0., 1.);
    }
  return triangle_modes(element, r, s, false) * Vector::Map(coefficients, element.n_modes());
}
} // namespace

Vector transfer(const TriangleMesh &mesh, const BlockLayout &from, const Vector &u, const Space<2> &to)
{
  const BlockLayout               &layout = *to.layout;
  const TriangleLocator            locator(mesh);
  std::vector<std::vector<Sample>> samples(mesh.triangles.size());
  Index                            count = 0;
  TriangleLocator::Place           place;
  MappedRules<2>                   rules(*to.mesh);
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    {
      const Columns x = rules.in_cell(cell, layout.degree(cell)).x;
      for (Index q = 0; q < x.rows(); ++q)
        {
          const Point<2> point{x(q, 0), x(q, 1)};
          place = locator.locate(point, place.triangle, to.mesh->label(cell));
          samples[place.triangle].push_back({count++, point, collapsed(place.weights)});
        }
    }

  const std::vector<int>    degrees      = concatenate(from.owned_degrees(), from.communicator());
  const std::vector<double> coefficients = concatenate(std::vector<double>(u.begin(), u.end()), from.communicator());
  Vector                    values(count);
  std::size_t               offset = 0;
  for (int t = 0; t < mesh.n_triangles(); ++t)
    {
      const ElementModes &element = ElementModes::get(Shape::triangle, degrees[t]);
      if (!samples[t].empty())
        {
          const Vector here = values_in(mesh.map(mesh.triangles[t]), element, &coefficients[offset], samples[t]);
          for (Index q = 0; q < here.size(); ++q)
            values[samples[t][q].number] = here[q];
        }
      offset += element.n_modes();
    }

  Vector result = layout.zeros();
  Index  first  = 0;
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    {
      const Matrix &matrix       = projection(layout.element(cell));
      layout.block(result, cell) = matrix * values.segment(first, matrix.cols());
      first += matrix.cols();
    }
  return result;
}
} // namespace hpgoal
