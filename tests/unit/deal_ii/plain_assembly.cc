// The weak form once more, as a deal.II tutorial would write it: with hp::FEValues, on the DoFHandler's indices, and
// with the Jacobian from automatic differentiation. The tuned kernels must give the same numbers.
#include <hpgoal/estimate/indicators.h>
#include <hpgoal/geometry/mesh_from.h>
#include <hpgoal/mesh/remesh/triangle_outline.h>
#include <hpgoal/mesh/triangle_cells.h>
#include <hpgoal/problem/differentiate.h>
#include <unit/refinement.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/hp/fe_values.h>

#include <Sacado_Fad_SFad.hpp>
#include <gtest/gtest.h>

namespace hpgoal::test
{
namespace
{
/// A number with its derivatives by the value and the gradient of u, on both sides of a face.
using Dual = Sacado::Fad::SFad<double, 8>;

/// Boundary 0 has a value, and boundary 1 a flux.
Problem nonlinear_problem(int dim)
{
  Problem problem;
  problem.equation = {.diffusion = parse_function("1 + 0.2*u^2 + 1/(1 + s^2)"),
                      .velocity  = {parse_function("1 + y"), parse_function("-x"), 0.},
                      .reaction  = parse_function("u^3"),
                      .source    = parse_function("1 + x*y")};
  problem.equation.velocity.resize(dim);
  problem.boundaries = {{.names = {{"0"}}, .value = parse_function("x - y^2")},
                        {.names = {{"1"}}, .flux = parse_function("1 - u^3")}};
  problem.goals      = {{.name = "J", .expression = parse_function("u^2"), .tolerance = 1}};
  return problem;
}

/// The same problem at one point.
template <int dim>
struct Pointwise
{
  /// `first` is the number of the first of its derivatives.
  Pointwise(const dealii::Point<dim> &at, const Vector &jet, int first) : x(at), u(8, first, jet[0])
  {
    Dual s2 = 0;
    for (int d = 0; d < dim; ++d)
      {
        gradient[d] = Dual(8, first + 1 + d, jet[1 + d]);
        s2 += gradient[d] * gradient[d];
      }
    mu          = 1 + 0.2 * u * u + 1 / (1 + s2);
    by_s2       = -1 / ((1 + s2) * (1 + s2));
    velocity[0] = 1 + x[1];
    velocity[1] = -x[0];
  }

  Dual slope_along(const dealii::Tensor<1, dim> &direction) const
  {
    Dual sum = 0;
    for (int d = 0; d < dim; ++d)
      sum += gradient[d] * direction[d];
    return sum;
  }

  /// Component d of A n, where A = mu I + 2 dmu/d(s^2) grad u grad u^T is the tangent of the flux.
  Dual tangent_times(const dealii::Tensor<1, dim> &n, int d) const
  {
    return mu * n[d] + 2 * by_s2 * gradient[d] * slope_along(n);
  }

  dealii::Point<dim>     x;
  dealii::Tensor<1, dim> velocity;
  Dual                   u, mu, by_s2;
  std::array<Dual, dim>  gradient;
};

template <int dim>
class PlainAssembly
{
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

public:
  PlainAssembly(const Space<dim> &of, const Penalty &with, const Vector &at)
      : residual(Vector::Zero(at.size())), goal_slope(residual), jacobian(Matrix::Zero(at.size(), at.size())),
        space(of), penalty(with), u(at), mapping(space.mesh->mapping())
  {
    for (int degree = 1; degree <= 5; ++degree)
      {
        cell_rules.push_back(cell_rule(degree + 2));
        face_rules.push_back(dealii::QGauss<dim - 1>(degree + 2));
      }
    const dealii::hp::FECollection<dim> &elements = space.dof_handler->get_fe_collection();
    const dealii::UpdateFlags            flags =
        dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points | dealii::update_JxW_values;
    dealii::hp::FEValues<dim> in_cell(mapping, elements, cell_rules, flags);
    for (const Cell &cell : space.dof_handler->active_cell_iterators())
      {
        in_cell.reinit(cell);
        add_cell(cell, in_cell.get_present_fe_values());
      }

    dealii::hp::FEFaceValues<dim>    on_face(mapping, elements, face_rules, flags | dealii::update_normal_vectors);
    dealii::hp::FEFaceValues<dim>    on_neighbour(mapping, elements, face_rules, flags);
    dealii::hp::FESubfaceValues<dim> on_coarser(mapping, elements, face_rules, flags);
    for (const Cell &cell : space.dof_handler->active_cell_iterators())
      for (const unsigned f : cell->face_indices())
        if (cell->at_boundary(f))
          {
            on_face.reinit(cell, f);
            add_boundary(cell, cell->face(f)->boundary_id(), on_face.get_present_fe_values());
          }
        else if (cell->neighbor(f)->is_active())
          {
            const Cell     neighbour = cell->neighbor(f);
            const unsigned rule      = std::max(cell->active_fe_index(), neighbour->active_fe_index());
            on_face.reinit(cell, f, rule);
            if (cell->neighbor_is_coarser(f))
              {
                const auto [face, subface] = cell->neighbor_of_coarser_neighbor(f);
                on_coarser.reinit(neighbour, face, subface, rule);
                add_face({cell, neighbour}, {&on_face.get_present_fe_values(), &on_coarser.get_present_fe_values()});
                ++n_hanging_faces;
              }
            else if (cell < neighbour)
              {
                on_neighbour.reinit(neighbour, cell->neighbor_of_neighbor(f), rule);
                add_face({cell, neighbour}, {&on_face.get_present_fe_values(), &on_neighbour.get_present_fe_values()});
              }
          }
  }

  static std::vector<int> dofs_of(const Cell &cell)
  {
    std::vector<dealii::types::global_dof_index> indices(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(indices);
    return {indices.begin(), indices.end()};
  }

  Vector residual, goal_slope;
  Matrix jacobian;
  int    n_hanging_faces = 0;

private:
  /// On a triangle, the Gauss rule of the square that collapses onto it.
  dealii::Quadrature<dim> cell_rule(int n) const
  {
    const dealii::QGauss<dim>       gauss(n);
    std::vector<dealii::Point<dim>> points  = gauss.get_points();
    std::vector<double>             weights = gauss.get_weights();
    for (unsigned q = 0; q < points.size() && space.mesh->has_simplices(); ++q)
      {
        points[q][0] *= 1 - points[q][1];
        weights[q] *= 1 - points[q][1];
      }
    return {points, weights};
  }

  /// The value and the gradient of each shape function.
  static Matrix jets(const dealii::FEValuesBase<dim> &values, unsigned q)
  {
    Matrix table(1 + dim, values.dofs_per_cell);
    for (const unsigned i : values.dof_indices())
      {
        table(0, i) = values.shape_value(i, q);
        std::copy_n(values.shape_grad(i, q).begin_raw(), dim, &table(1, i));
      }
    return table;
  }

  /// Adds the sum over the points of `factors` times the jets of the test functions, which are stacked point by point.
  struct Terms
  {
    void add(double weight, const Matrix &jets, const std::vector<Dual> &factors)
    {
      const Index n = jets.rows();
      Matrix      derivatives(n, n);
      for (Index a = 0; a < n; ++a)
        {
          values.push_back(weight * factors[a].val());
          for (Index b = 0; b < n; ++b)
            derivatives(a, b) = weight * factors[a].dx(b);
        }
      const Matrix test = jets.transpose(), trial = jets.transpose() * derivatives.transpose();
      tests.insert(tests.end(), test.data(), test.data() + test.size());
      trials.insert(trials.end(), trial.data(), trial.data() + trial.size());
    }

    std::vector<double> values, tests, trials;
  };

  void distribute(const Terms &terms, const std::vector<int> &dofs)
  {
    const Index n = std::ssize(dofs), m = std::ssize(terms.values);
    residual(dofs) += Vector(Matrix::Map(terms.tests.data(), n, m) * Vector::Map(terms.values.data(), m));
    jacobian(dofs, dofs) +=
        Matrix(Matrix::Map(terms.tests.data(), n, m) * Matrix::Map(terms.trials.data(), n, m).transpose());
  }

  void add_cell(const Cell &cell, const dealii::FEValues<dim> &values)
  {
    const std::vector<int> dofs = dofs_of(cell);
    Terms                  terms;
    double                 least_determinant = INFINITY, volume = 0;
    for (const unsigned q : values.quadrature_point_indices())
      {
        const Matrix         table = jets(values, q);
        const Pointwise<dim> at(values.quadrature_point(q), table * Vector(u(dofs)), 0);
        std::vector<Dual>    factors{at.slope_along(at.velocity) + at.u * at.u * at.u - (1 + at.x[0] * at.x[1])};
        for (const Dual &component : at.gradient)
          factors.emplace_back(at.mu * component);
        terms.add(values.JxW(q), table, factors);
        goal_slope(dofs) += values.JxW(q) * 2 * at.u.val() * table.row(0).transpose();
        least_determinant = std::min(least_determinant, values.JxW(q) / values.get_quadrature().weight(q));
        volume += values.JxW(q);
      }
    distribute(terms, dofs);
    measures.push_back(space.mesh->has_simplices() ? 2 * volume : least_determinant);
  }

  /// kappa (P + 1)^2 |face| / |cell| of doc/method.md, each measure at its worst point.
  double trace_bound(const Cell &cell, const dealii::FEFaceValuesBase<dim> &values) const
  {
    const double share = dynamic_cast<const dealii::FESubfaceValues<dim> *>(&values) != nullptr ? 2. / (1 << dim) : 1;
    double       area  = 0;
    for (const unsigned q : values.quadrature_point_indices())
      area = std::max(area, values.JxW(q) / values.get_quadrature().weight(q) / share);
    return penalty.bound(space.mesh->number_of(cell)) * std::pow(cell->get_fe().degree + 1, 2) * area /
           measures[cell->active_cell_index()];
  }

  void add_boundary(const Cell &cell, unsigned id, const dealii::FEFaceValuesBase<dim> &values)
  {
    const std::vector<int> dofs  = dofs_of(cell);
    const double           gamma = 2 * dim * trace_bound(cell, values);
    Terms                  terms;
    for (const unsigned q : values.quadrature_point_indices())
      {
        const Matrix                  table = jets(values, q);
        const Pointwise<dim>          at(values.quadrature_point(q), table * Vector(u(dofs)), 0);
        const dealii::Tensor<1, dim> &n    = values.normal_vector(q);
        const Dual                    jump = at.u - (at.x[0] - at.x[1] * at.x[1]);
        std::vector<Dual>             factors(1 + dim, Dual(0));
        if (id == 1)
          factors[0] = -(1 - at.u * at.u * at.u);
        else
          factors[0] = -at.mu * at.slope_along(n) + (gamma + std::max(-(at.velocity * n), 0.)) * jump;
        for (int d = 0; d < dim && id == 0; ++d)
          factors[1 + d] = -at.tangent_times(n, d) * jump;
        terms.add(values.JxW(q), table, factors);
      }
    distribute(terms, dofs);
  }

  void add_face(const std::array<Cell, 2> &cells, const std::array<const dealii::FEFaceValuesBase<dim> *, 2> &values)
  {
    std::vector<int>       dofs = dofs_of(cells[0]);
    const std::vector<int> more = dofs_of(cells[1]);
    dofs.insert(dofs.end(), more.begin(), more.end());
    const double     t0 = trace_bound(cells[0], *values[0]), t1 = trace_bound(cells[1], *values[1]);
    const double     gamma = 2 * dim * t0 * t1 / (t0 + t1);
    const std::array weights{t1 / (t0 + t1), t0 / (t0 + t1)};

    Terms terms;
    for (const unsigned q : values[0]->quadrature_point_indices())
      {
        Matrix table                                               = Matrix::Zero(2 + 2 * dim, std::ssize(dofs));
        table.topLeftCorner(1 + dim, values[0]->dofs_per_cell)     = jets(*values[0], q);
        table.bottomRightCorner(1 + dim, values[1]->dofs_per_cell) = jets(*values[1], q);
        const Vector                  both                         = table * Vector(u(dofs));
        const dealii::Point<dim>     &x                            = values[0]->quadrature_point(q);
        const dealii::Tensor<1, dim> &n                            = values[0]->normal_vector(q);
        const std::array at{Pointwise<dim>(x, both.head(1 + dim), 0), Pointwise<dim>(x, both.tail(1 + dim), 1 + dim)};

        const Dual jump = at[0].u - at[1].u;
        const Dual flux =
            weights[0] * at[0].mu * at[0].slope_along(n) + weights[1] * at[1].mu * at[1].slope_along(n) - gamma * jump;
        std::vector<Dual> factors;
        for (const int side : {0, 1})
          {
            const double sign = side == 0 ? 1 : -1;
            factors.emplace_back(sign * (std::max(-sign * (at[side].velocity * n), 0.) * jump - flux));
            for (int d = 0; d < dim; ++d)
              factors.emplace_back(-weights[side] * at[side].tangent_times(n, d) * jump);
          }
        terms.add(values[0]->JxW(q), table, factors);
      }
    distribute(terms, dofs);
  }

  const Space<dim>                  &space;
  const Penalty                     &penalty;
  const Vector                      &u;
  dealii::hp::MappingCollection<dim> mapping;
  dealii::hp::QCollection<dim>       cell_rules;
  dealii::hp::QCollection<dim - 1>   face_rules;
  std::vector<double>                measures;
};

Vector wiggles(const BlockLayout &layout, double frequency)
{
  return 0.1 * (frequency * Column::LinSpaced(layout.dofs().n_owned(), 1, layout.dofs().n_owned())).sin();
}

double relative_difference(const Matrix &kernels, const Matrix &plain)
{
  return (kernels - plain).cwiseAbs().maxCoeff() / plain.cwiseAbs().maxCoeff();
}

template <int dim>
void expect_plain_numbers(const std::shared_ptr<const Mesh<dim>> &mesh, const CoarseMesh<dim> &coarse)
{
  const Space<dim>   space    = space_on(mesh, [](const CellAddress<dim> &cell) {
    return 1 + static_cast<int>(cell.coarse_cell + child_number(cell)) % (dim == 2 ? 3 : 2);
  });
  const Space<dim>   enriched = space.enriched(dim == 2 ? 2 : 1);
  const BlockLayout &small = *space.layout, &large = *enriched.layout;
  const Vector       u_h = space.project(parse_function("sin(x + 2*y)")) + wiggles(small, 1), z_h = wiggles(small, 2);
  const Vector       u = large.resized(u_h, small);

  const auto    problem = std::make_shared<const BoundProblem>(BoundProblem::create(nonlinear_problem(dim), coarse));
  const auto    on      = Discretization::create(problem, enriched, Integration::Family::gauss);
  const Penalty penalty(on, small, u_h);
  const Forms   forms{on, penalty, enriched.layout};
  const PlainAssembly<dim> plain(enriched, penalty, u);
  EXPECT_EQ(plain.n_hanging_faces > 0, !mesh->has_simplices());

  EXPECT_LT(relative_difference(forms.residual(u), plain.residual), 1e-11);

  const std::shared_ptr<const BlockMatrix> blocks = forms.matrix(u, {});
  Matrix                                   jacobian(u.size(), u.size());
  for (Index j = 0; j < u.size(); ++j)
    jacobian.col(j) = blocks->times(Vector::Unit(u.size(), j));
  EXPECT_LT(relative_difference(jacobian, plain.jacobian), 1e-11);

  // A cell's indicator is half of the primal residual at z+ plus half of the adjoint residual at u+, on its added
  // modes.
  const Reference reference{wiggles(large, 3), {wiggles(large, 4)}};
  const Vector    adjoint_residual = plain.goal_slope - plain.jacobian.transpose() * large.resized(z_h, small);
  Vector          indicators       = Vector::Zero(mesh->n_owned());
  for (const auto &cell : enriched.dof_handler->active_cell_iterators())
    {
      const std::vector<int>                                       dofs = PlainAssembly<dim>::dofs_of(cell);
      const typename dealii::DoFHandler<dim>::active_cell_iterator own(&mesh->triangulation(), cell->level(),
                                                                       cell->index(), space.dof_handler.get());
      for (const int i : std::span(dofs).subspan(own->get_fe().n_dofs_per_cell()))
        indicators[mesh->number_of(cell)] +=
            (adjoint_residual[i] * reference.u[i] - plain.residual[i] * reference.z[0][i]) / 2;
    }
  Equations         equations(forms, {});
  const LinearError linear(equations, small, {.u = u_h, .u_bar = u_h, .z = {z_h}},
                           [&](const Vector &) { return large.zeros(); });
  EXPECT_LT(relative_difference(
                localize(equations, small, linear, reference, Vector::Constant(small.n_owned_cells(), INFINITY))[0].eta,
                indicators),
            1e-11);
}

/// The six hexahedra of the shell meet in faces that are not in their standard orientation.
template <int dim>
CoarseMesh<dim> shell()
{
  dealii::Triangulation<dim> triangulation;
  dealii::GridGenerator::hyper_shell(triangulation, {}, 0.6, 1, 6, /*colorize=*/true);
  return std::get<CoarseMesh<dim>>(mesh_from(triangulation).given->mesh);
}

TEST(PlainAssembly, MatchesTheKernelsOnCurvedQuadrilaterals)
{
  const CoarseMesh<2> coarse = shell<2>();
  const CellChoice<2> some   = [](const CellAddress<2> &cell) {
    return cell.coarse_cell % 3 == 1 && child_number(cell) == 0;
  };
  expect_plain_numbers(refined(coarse, {some, some}, Communicator(MPI_COMM_SELF)), coarse);
}

TEST(PlainAssembly, MatchesTheKernelsOnCurvedHexahedra)
{
  const CoarseMesh<3> coarse = shell<3>();
  const CellChoice<3> some   = [](const CellAddress<3> &cell) { return cell.coarse_cell % 3 == 1; };
  expect_plain_numbers(refined(coarse, {some}, Communicator(MPI_COMM_SELF)), coarse);
}

TEST(PlainAssembly, MatchesTheKernelsOnCurvedTriangles)
{
  const CoarseMesh<2> coarse    = shell<2>();
  const TriangleMesh  triangles = triangulate(coarse, 1, [](const Point<2> &, const Point<2> &) { return false; });
  expect_plain_numbers(
      distribute_triangles(triangles, std::vector(triangles.triangles.size(), 1.), coarse, Communicator(MPI_COMM_SELF)),
      coarse);
}
} // namespace
} // namespace hpgoal::test
