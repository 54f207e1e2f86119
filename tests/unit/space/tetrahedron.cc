// The tetrahedron's modes span P_p, and its factorized sums are those that deal.II's FEValues give on a curved cell.

#include <hpgoal/geometry/bezier.h>
#include <hpgoal/space/integration.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/space.h>

#include <Eigen/Cholesky>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <unit/gmock.h>

namespace hpgoal::test
{
namespace
{
/// With `bend`, the middle of one edge is moved.
std::shared_ptr<const Mesh<3>> one_tetrahedron(double bend)
{
  const std::array<Point<3>, 4> corners{{{0, 0, 0}, {1, 0.1, 0}, {0.3, 0.9, 0.1}, {0.2, 0.3, 0.8}}};
  CellMap<3>                    map = bezier::straight(corners);
  if (bend != 0)
    {
      map = {2, {}, true};
      for (const Barycentric &at : bezier::equidistant_points(2))
        {
          Point<3> &x = map.nodes.emplace_back(Point<3>{0, -4 * bend * at[0] * at[1], -bend * at[0] * at[1]});
          for (int v = 0; v < 4; ++v)
            for (int d = 0; d < 3; ++d)
              x[d] += at[v] * corners[v][d];
        }
    }
  const auto cells =
      std::make_shared<const CoarseMesh<3>>(CoarseMesh<3>{.vertices  = {corners.begin(), corners.end()},
                                                          .cells     = {{as_collapsed_cube({0, 1, 2, 3}), map}},
                                                          .simplices = true});
  return distribute_simplices(cells, {1}, Communicator(MPI_COMM_SELF));
}

Axes cube_lattice(int n)
{
  return {Axis{&gauss_rule(n)}, Axis{&gauss_rule(n)}, Axis{&gauss_rule(n)}};
}

TEST(TetrahedronElement, HoldsAPolynomialOfItsDegree)
{
  constexpr int degree = 9, n = 220;
  const auto    mesh   = one_tetrahedron(0);
  const Points  points = MappedRules<3>(*mesh).at(0, cube_lattice(degree + 2));
  const Basis   basis(points, ElementModes::get(Shape::tetrahedron, degree));

  Columns factors                           = Columns::Zero(points.size(), 16), jet(points.size(), 4);
  factors(Eigen::all, Eigen::seqN(0, 4, 5)) = 1;
  const Column t = points.x.col(0) - 0.7 * points.x.col(1) + 0.5 * points.x.col(2), slope = degree * t.pow(degree - 1);
  jet << t.pow(degree), slope, -0.7 * slope, 0.5 * slope;
  Matrix energy = Matrix::Zero(n, n);
  Vector load   = Vector::Zero(n);
  basis.add_matrix(factors, energy);
  basis.integrate(jet, load.data());
  const Eigen::LLT<Matrix> factorization(energy);
  const Vector             coefficients = factorization.solve(load);
  EXPECT_LT((basis.evaluate(coefficients.data()) - jet).abs().maxCoeff(), 1e-9);
  EXPECT_GT(factorization.rcond(), 1e-8);
}

/// The matrix of these factors, from deal.II's shape functions and mapping at the same points.
Matrix plain_matrix(const Space<3> &space, int n_points, const Columns &factors)
{
  const dealii::QGauss<3>       gauss(n_points);
  std::vector<dealii::Point<3>> points  = gauss.get_points();
  std::vector<double>           weights = gauss.get_weights();
  for (unsigned q = 0; q < points.size(); ++q)
    {
      const double s = points[q][1], t = points[q][2];
      points[q] = {points[q][0] * (1 - s) * (1 - t), s * (1 - t), t};
      weights[q] *= (1 - s) * (1 - t) * (1 - t);
    }
  const auto          cell = space.dof_handler->begin_active();
  dealii::FEValues<3> values(space.mesh->mapping(), cell->get_fe(), dealii::Quadrature<3>(points, weights),
                             dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
  values.reinit(cell);
  Matrix sum = Matrix::Zero(values.dofs_per_cell, values.dofs_per_cell), jets(4, values.dofs_per_cell);
  for (const unsigned q : values.quadrature_point_indices())
    {
      for (const unsigned i : values.dof_indices())
        jets.col(i) << values.shape_value(i, q), values.shape_grad(i, q)[0], values.shape_grad(i, q)[1],
            values.shape_grad(i, q)[2];
      sum += values.JxW(q) * jets.transpose() * Matrix(factors.row(q).reshaped(4, 4)) * jets;
    }
  return sum;
}

TEST(TetrahedronElement, MatricesAreThoseOfFEValues)
{
  constexpr int degree = 4, n_points = 5;
  // All terms, diffusion alone, a mass matrix, and convection.
  const std::vector<std::vector<int>> used_terms{
      {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, {5, 10, 15}, {0}, {4, 8, 12}};
  for (const double bend : {0., 0.2})
    for (const bool is_uniform : {false, true})
      for (const std::vector<int> &terms : used_terms)
        {
          const Space<3> space(one_tetrahedron(bend), {degree});
          const Points   points  = MappedRules<3>(*space.mesh).at(0, cube_lattice(n_points));
          Columns        factors = Columns::Zero(points.size(), 16);
          for (const int k : terms)
            factors.col(k) = (1 + k + (is_uniform ? 0 : k + 1.) * Column::LinSpaced(points.size(), 0, 50)).sin();
          const Matrix plain = plain_matrix(space, n_points, factors);
          Matrix       block = Matrix::Zero(plain.rows(), plain.cols());
          Basis(points, space.layout->element(0)).add_matrix(factors, block);
          EXPECT_LT((block - plain).norm(), 1e-12 * plain.norm()) << bend << is_uniform << terms.size();
        }
}
} // namespace
} // namespace hpgoal::test
