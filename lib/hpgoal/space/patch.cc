#include <hpgoal/space/field.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/patch.h>

#include <deal.II/base/polynomial.h>

#include <Eigen/Cholesky>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <map>
#include <set>

namespace hpgoal
{
namespace
{
/// The polynomials up to a total degree, sorted by it, in the affine coordinates of one cell.
template <int dim>
class PatchPolynomials
{
public:
  PatchPolynomials(const Points &cell_centre, int highest_degree) : degree(highest_degree), centre(cell_centre)
  {
    for (int k = 0; k <= (dim == 3 ? degree : 0); ++k)
      for (int j = 0; j + k <= degree; ++j)
        for (int i = 0; i + j + k <= degree; ++i)
          powers.push_back({i, j, k});
    std::ranges::stable_sort(powers, {},
                             [](const std::array<int, 3> &power) { return power[0] + power[1] + power[2]; });
  }

  Index size() const { return static_cast<Index>(powers.size()); }

  /// A row for each point. The Legendre polynomials span twice the cell, which is about where the fit has weight.
  Matrix at(const Columns &x) const
  {
    Matrix values(x.rows(), size()), factors = Matrix::Ones(degree + 1, 3);
    for (Index q = 0; q < x.rows(); ++q)
      {
        for (int j = 0; j < dim; ++j)
          for (int k = 0; k <= degree; ++k)
            factors(k, j) = dealii::Polynomials::jacobi_polynomial_value(k, 0, 0, 0.5 + 0.5 * coordinate(x, q, j));
        for (Index m = 0; m < size(); ++m)
          values(q, m) = factors(powers[m][0], 0) * factors(powers[m][1], 1) * factors(powers[m][2], 2);
      }
    return values;
  }

  /// Falls so fast outside the cell that far points, where the polynomials are huge, do not rule the fit.
  Column closeness(const Columns &x) const
  {
    Column weights(x.rows());
    for (Index q = 0; q < x.rows(); ++q)
      {
        double distance = 0;
        for (int j = 0; j < dim; ++j)
          distance = std::max(distance, std::abs(coordinate(x, q, j)));
        weights[q] = distance <= 0.5 ? 1 : 0.1 * std::pow(2 * distance, -2 * degree);
      }
    return weights;
  }

private:
  double coordinate(const Columns &x, Index q, int j) const
  {
    double sum = 0;
    for (int i = 0; i < dim; ++i)
      sum += centre.inverse_jacobian(0, j + dim * i) * (x(q, i) - centre.x(0, i));
    return sum;
  }

  int                             degree;
  const Points                   &centre;
  std::vector<std::array<int, 3>> powers;
};

/// Whether two cells have a vertex in common only because periodic faces are joined.
template <int dim>
bool lies_across_period(const Mesh<dim> &mesh, int cell, int neighbour, unsigned vertex)
{
  if (!mesh.coarse().domain.has_periodic_faces())
    return false;
  const auto place_in = [&](int c) {
    const std::vector<unsigned> vertices = mesh.vertices(c);
    return mesh.mapping().get_vertices(mesh.cell(c))[std::ranges::find(vertices, vertex) - vertices.begin()];
  };
  const auto own = mesh.mapping().get_vertices(mesh.cell(cell));
  return place_in(cell).distance(place_in(neighbour)) > 1e-3 * own[0].distance(own[1]);
}
} // namespace

template <int dim>
Vector reconstruct_on_patches(const Space<dim> &space, const Space<dim> &enriched, const Vector &function)
{
  const Mesh<dim>   &mesh   = *space.mesh;
  const BlockLayout &layout = *space.layout;
  const Field        field(layout, function);
  MappedRules<dim>   rules(mesh);

  std::map<unsigned, std::vector<int>> cells_at;
  std::vector<Points>                  points;
  std::vector<Vector>                  values;
  for (int cell = 0; cell < layout.n_cells(); ++cell)
    {
      for (const unsigned vertex : mesh.vertices(cell))
        cells_at[vertex].push_back(cell);
      // At the Gauss-Lobatto points a solution is at its best. Between them it would pull the added degree toward zero.
      const int  n = layout.degree(cell) + 1;
      const Axis axis{mesh.has_simplices() ? &gauss_rule(n) : &gauss_lobatto_rule(n)};
      points.push_back(rules.at(cell, {axis, axis, axis}));
      values.emplace_back(field.jet(points.back()).col(0));
    }

  Vector result = enriched.layout->zeros();
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      std::set<int> patch;
      for (const unsigned vertex : mesh.vertices(cell))
        for (const int neighbour : cells_at[vertex])
          if (mesh.label(neighbour) == mesh.label(cell) && !lies_across_period(mesh, cell, neighbour, vertex))
            patch.insert(neighbour);

      const int                   degree = layout.degree(cell) + 1;
      const Axis                  middle{nullptr, 0.5};
      const Points                centre = rules.at(cell, {middle, middle, middle});
      const PatchPolynomials<dim> polynomials(centre, degree);
      Matrix                      normal = Matrix::Zero(polynomials.size(), polynomials.size());
      Vector                      load   = Vector::Zero(polynomials.size());
      for (const int member : patch)
        {
          const Matrix table = polynomials.at(points[member].x);
          const Matrix weighted =
              Vector(points[member].weights * polynomials.closeness(points[member].x)).asDiagonal() * table;
          normal += table.transpose() * weighted;
          load += weighted.transpose() * Vector(values[member].array() - values[cell].mean());
        }
      // Where the patch is too small to tell, the added degree is zero.
      normal.diagonal().tail(polynomials.size() - PatchPolynomials<dim>(centre, degree - 1).size()).array() +=
          std::ldexp(1e-5, -2 * degree) * points[cell].weights.sum();
      const Points own = rules.in_cell(cell, layout.degree(cell));
      const Vector fit = polynomials.at(own.x) * Vector(normal.ldlt().solve(load));

      const ElementModes &element = ElementModes::get(layout.shape(), degree);
      const Index         n_added = element.n_modes() - layout.size(cell);
      result.segment(enriched.layout->offset(cell) + layout.size(cell), n_added) =
          Basis(own, element).project(fit).tail(n_added);
    }
  return result;
}

template Vector reconstruct_on_patches(const Space<2> &, const Space<2> &, const Vector &);
template Vector reconstruct_on_patches(const Space<3> &, const Space<3> &, const Vector &);
} // namespace hpgoal
