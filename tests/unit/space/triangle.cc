// The triangle's modes span P_p, have the line's modes as traces, and fit together across the faces of a cells.

#include <hpgoal/mesh/triangle_cells.h>
#include <hpgoal/space/integration.h>
#include <hpgoal/space/kernels/triangle_shapes.h>
#include <hpgoal/space/mapped_rules.h>
#include <unit/mesh/triangle_domains.h>

#include <Eigen/Cholesky>
#include <unit/gmock.h>

namespace hpgoal::test
{
namespace
{
constexpr int degree = 14;

Axes lattice(int n)
{
  return {Axis{&gauss_rule(n)}, Axis{&gauss_rule(n)}, Axis{}};
}

TEST(TriangleElement, TracesAreTheModesOfTheLineAndOthersVanish)
{
  const ElementModes &element = ElementModes::get(Shape::triangle, degree);
  const Matrix        line    = modes_1d(degree, coordinates(gauss_rule(9)), false);
  ASSERT_EQ(element.n_modes(), 120);
  for (int face = 0; face < 3; ++face)
    {
      Axes axes      = lattice(9);
      axes[face / 2] = {nullptr, face % 2 * 1.};
      Columns values = Columns::Zero(9, 3);
      values.col(0)  = 1;
      const TriangleShapes shapes(element, axes);
      EXPECT_LT((shapes.trace(face) - line).norm(), 1e-13);
      EXPECT_NEAR(shapes.combine(values).norm(), line.norm(), 1e-13);
    }
}

TEST(TriangleElement, DerivativesMatchDifferences)
{
  const ElementModes &element = ElementModes::get(Shape::triangle, degree);
  const Column        r = Column::LinSpaced(5, 0.1, 0.8), s = Column::LinSpaced(5, 0.9, 0.05);
  const Matrix        table = triangle_modes(element, r, s, true);
  const double        h     = 1e-6;
  const auto          at    = [&](double dr, double ds) { return triangle_modes(element, r + dr, s + ds, false); };
  EXPECT_LT((table.middleRows(5, 5) - (at(h, 0) - at(-h, 0)) / (2 * h)).norm(), 1e-7);
  EXPECT_LT((table.bottomRows(5) - (at(0, h) - at(0, -h)) / (2 * h)).norm(), 1e-7);
}

TEST(TriangleElement, HoldsAPolynomialOfItsDegreeAndIsWellConditioned)
{
  TriangleMesh mesh{std::make_shared<std::vector<Curve>>(), 3, {{{0, 0}}, {{1, 0}}, {{0.4, 0.9}}}, {{{0, 1, 2}}}};
  const auto   cells  = distribute_triangles(mesh, {1}, {}, Communicator(MPI_COMM_SELF));
  const Points points = MappedRules<2>(*cells).at(0, lattice(degree + 1));
  const Basis  basis(points, ElementModes::get(Shape::triangle, degree));

  Columns factors = Columns::Zero(points.size(), 9), jet(points.size(), 3);
  factors.col(0) = factors.col(4) = factors.col(8) = 1;
  const Column t                                   = points.x.col(0) - 0.7 * points.x.col(1);
  jet << t.pow(degree), degree * t.pow(degree - 1), -0.7 * degree * t.pow(degree - 1);
  Matrix energy = Matrix::Zero(120, 120);
  Vector load   = Vector::Zero(120);
  basis.add_matrix(factors, energy);
  basis.integrate(jet, load.data());
  const Eigen::LLT<Matrix> factorization(energy);
  const Vector             coefficients = factorization.solve(load);
  EXPECT_LT((basis.evaluate(coefficients.data()) - jet).abs().maxCoeff(), 1e-10);
  EXPECT_GT(factorization.rcond(), 1e-5);

  // Next to the apex, where point goals are evaluated in its place.
  const Points apex = MappedRules<2>(*cells).at(0, {Axis{nullptr, 0.3}, Axis{nullptr, 1 - 1e-13}, Axis{}});
  EXPECT_NEAR(Basis(apex, ElementModes::get(Shape::triangle, degree)).evaluate(coefficients.data())(0, 1),
              degree * std::pow(0.4 - 0.63, degree - 1), 1e-10);
}

TEST(ParallelTriangleCells, FacesMatchAndEncloseTheCurvedDomain)
{
  const Communicator communicator;
  const TriangleMesh mesh = remesh(triangles_of(quarter_ring()), graded_to({1, 0}, 0.05, 0.3));
  const auto cells        = distribute_triangles(mesh, std::vector<double>(mesh.triangles.size(), 1), {}, communicator);
  EXPECT_NEAR(cells->n_owned(), 1. * mesh.n_triangles() / communicator.size(), 1);

  // The flux of the position vector out of the owned cells is twice their area.
  MappedRules<2> rules(*cells);
  double         flux = 0, inner_arc = 0;
  for (const Face &face : cells->faces())
    for (int s = 0; s < (face.interior ? 2 : 1); ++s)
      if (face.sides[s].cell < cells->n_owned())
        {
          const Points points = rules.on_side(face, s, 6);
          EXPECT_LT((points.x - rules.on_side(face, 0, 6).x).abs().maxCoeff(), 1e-12);
          flux += ((points.x * points.normal).rowwise().sum() * points.weights).sum();
          inner_arc += face.label == 1 ? points.weights.sum() : 0;
        }
  EXPECT_NEAR(mpi::sum(flux, communicator), 1.5 * std::numbers::pi, 1e-10);
  EXPECT_NEAR(mpi::sum(inner_arc, communicator), std::numbers::pi / 2, 1e-12);
}
} // namespace
} // namespace hpgoal::test
