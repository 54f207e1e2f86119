// Problems that start from a caller's triangulation, and results that go back to deal.II.
#include <hpgoal/base/communicator.h>
#include <hpgoal/driver/fields.h>
#include <hpgoal/geometry/mesh_from.h>
#include <hpgoal/problem/differentiate.h>
#include <hpgoal/space/mapped_rules.h>
#include <unit/gmock.h>
#include <unit/refinement.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/hp/mapping_collection.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <numbers>

namespace hpgoal
{
namespace
{
using std::numbers::pi;
namespace generator = dealii::GridGenerator;

/// -laplace u = 1 with u = 0 on boundary 0. The goal is the integral of u.
Problem torsion(MeshSource mesh, double tolerance)
{
  return {.mesh       = std::move(mesh),
          .equation   = {.source = 1.},
          .boundaries = {{.names = {{"0"}}, .value = 0.}},
          .goals      = {{.name = "J", .expression = parse_function("u"), .tolerance = tolerance}}};
}

void expect_value(const Result &result, double exact)
{
  ASSERT_TRUE(result.converged) << result.reason;
  const GoalResult &goal = result.levels.back().goals[0];
  EXPECT_LE(std::abs(goal.value - exact), goal.error_bar.value_or(0));
}

template <int dim>
double largest_error(const ResultWithFields<dim> &result, const typename ResultWithFields<dim>::Vector &field,
                     const std::string &exact)
{
  const dealii::Triangulation<dim> &cells = result.dof_handler->get_triangulation();
  dealii::hp::QCollection<dim>      rule;
  cells.all_reference_cells_are_hyper_cube() ? rule.push_back(dealii::QGauss<dim>(3))
                                                  : rule.push_back(dealii::QGaussSimplex<dim>(3));
  dealii::Vector<double> errors(cells.n_active_cells());
  dealii::VectorTools::integrate_difference(dealii::hp::MappingCollection<dim>(*result.mapping), *result.dof_handler,
                                            field, dealii::FunctionParser<dim>(exact), errors, rule,
                                            dealii::VectorTools::Linfty_norm);
  return mpi::max(errors.linfty_norm(), cells.get_communicator());
}

template <int dim>
void expect_refusal(const dealii::Triangulation<dim> &triangulation, const std::string &cause)
{
  EXPECT_THAT([&] { mesh_from(triangulation); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
}

TEST(ParallelTriangulations, ADiscIsRoundAndItsFieldsAreExactUnderEveryMethod)
{
  dealii::Triangulation<2> disc;
  generator::hyper_ball(disc);
  std::array<Settings, 3> methods;
  methods[1].adaptation.method = AdaptationSettings::Method::hp_anisotropic;
  methods[2].forms.continuity  = FormSettings::Continuity::continuous;
  for (const Settings &settings : methods)
    {
      const ResultWithFields<2> result = solve_with_fields<2>(torsion(mesh_from(disc), 1e-11), settings);
      expect_value(result, pi / 8);
      // The problem is its own adjoint.
      EXPECT_LT(largest_error(result, result.u, "(1 - x^2 - y^2)/4"), 1e-5);
      EXPECT_LT(largest_error(result, result.z[0], "(1 - x^2 - y^2)/4"), 1e-5);
    }
}

TEST(ParallelTriangulations, ADistributedShellKeepsItsIdsAndItsRefinement)
{
  dealii::parallel::distributed::Triangulation<3> shell(MPI_COMM_WORLD);
  generator::hyper_shell(shell, {}, 1, 2, 6, /*colorize=*/true);
  for (const auto &cell : shell.active_cell_iterators())
    if (cell->is_locally_owned() && cell->index() == 2)
      cell->set_refine_flag();
  shell.execute_coarsening_and_refinement();

  // u = 2 / r - 1 carries the flux 8 pi.
  const Problem problem{
      .mesh       = mesh_from(shell),
      .boundaries = {{.names = {{"0"}}, .value = 1.}, {.names = {{"1"}}, .value = 0.}},
      .goals      = {{.name = "J", .expression = parse_function("flux"), .on = {{"0"}}, .tolerance = 1e-3}}};
  const ResultWithFields<3> result = solve_with_fields<3>(problem);
  expect_value(result, 8 * pi);
  EXPECT_EQ(result.levels[0].cells, 13);
  EXPECT_LT(largest_error(result, result.u, "2/sqrt(x^2 + y^2 + z^2) - 1"), 1e-2);
  for (const auto &face : result.dof_handler->get_triangulation().active_face_iterators())
    if (face->at_boundary() && face->boundary_id() == 1)
      {
        EXPECT_GT(face->vertex(0).norm(), 1.1);
      }
}

TEST(ParallelTriangulations, IdsAndVerticesThatChangeAfterGlobalRefinementCount)
{
  dealii::Triangulation<2> wall;
  generator::hyper_cube(wall, 0, 1, /*colorize=*/true);
  wall.refine_global(1);
  dealii::GridTools::transform([](const dealii::Point<2> &x) { return dealii::Point<2>(x[0] * x[0], x[1]); }, wall);
  for (const auto &cell : wall.active_cell_iterators())
    cell->set_material_id(cell->center()[0] < 0.25 ? 4 : 7);
  wall.begin_active()->set_refine_flag();
  wall.execute_coarsening_and_refinement();

  // Two layers in series: 1 / (0.25 / 1 + 0.75 / 6).
  const Problem problem{
      .mesh       = mesh_from(wall),
      .regions    = {{.names = {{"7"}}, .material = {.diffusion = 6.}}},
      .boundaries = {{.names = {{"0"}}, .value = 0.}, {.names = {{"1"}}, .value = 1.}},
      .goals      = {{.name = "J", .expression = parse_function("flux"), .on = {{"1"}}, .tolerance = 1e-9}}};
  const ResultWithFields<2> result = solve_with_fields<2>(problem);
  expect_value(result, 8. / 3);
  EXPECT_EQ(result.levels[0].cells, 7);
  for (const auto &cell : result.dof_handler->active_cell_iterators())
    EXPECT_EQ(cell->material_id(), cell->center()[0] < 0.25 ? 4 : 7);
}

TEST(ParallelTriangulations, IdsThatOnlyTheOwnersKnowAreRefused)
{
  dealii::parallel::distributed::Triangulation<2> square(MPI_COMM_WORLD);
  generator::subdivided_hyper_cube(square, 4);
  for (const auto &cell : square.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] < 0.5)
      cell->set_material_id(1);
  if (Communicator().size() == 1)
    EXPECT_NO_THROW(check(torsion(mesh_from(square), 1)));
  else
    EXPECT_THAT([&] { check(torsion(mesh_from(square), 1)); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("different triangulations")));
}

/// With u = 1 on the boundary and no source, the goal is the area or the volume.
Problem measure_of(MeshSource mesh, double tolerance)
{
  Problem problem             = torsion(std::move(mesh), tolerance);
  problem.equation.source     = 0.;
  problem.boundaries[0].value = 1.;
  return problem;
}

/// The curve y = height(x), as a class that derives from FlatManifold, like deal.II's manifolds for CAD surfaces.
struct Wall : dealii::FlatManifold<2>
{
  explicit Wall(double (*function)(double)) : height(function) {}

  std::unique_ptr<dealii::Manifold<2>> clone() const override { return std::make_unique<Wall>(height); }
  dealii::Point<2>                     project_to_manifold(const dealii::ArrayView<const dealii::Point<2>>                     &/*around*/,
                                                           const dealii::Point<2> &x) const override
  {
    return {x[0], height(x[0])};
  }

  double (*height)(double);
};

TEST(Triangulations, AWallIsFollowedOrItsDistanceIsInTheErrorBar)
{
  const auto under = [](double (*height)(double), double tolerance) {
    dealii::Triangulation<2> square;
    generator::hyper_cube(square);
    square.begin()->face(3)->set_manifold_id(1);
    square.set_manifold(1, Wall(height));
    return solve(measure_of(mesh_from(square), tolerance));
  };
  // Both waves meet the chord at its middle.
  expect_value(under([](double x) { return 1 + 0.05 * (1 - std::cos(4 * pi * x)); }, 1e-4), 1.05);
  expect_value(under([](double x) { return 1 + 0.1 * x * x * std::sin(2 * pi * x); }, 1e-9), 1 - 0.05 / pi);

  // No polynomial follows a narrow tooth, whose area is 1e-3.
  const Result tooth = under([](double x) { return 1 + std::max(0., 0.1 - 10 * std::abs(x - 0.46)); }, 1e-6);
  EXPECT_FALSE(tooth.converged);
  EXPECT_THAT(tooth.reason, testing::HasSubstr("curved boundary"));
}

TEST(Triangulations, NeighboursWithDifferentManifoldsShareTheirFace)
{
  dealii::Triangulation<3> ball, shell, both;
  generator::hyper_ball(ball);
  generator::hyper_shell(shell, {}, 1, 2, 6);
  generator::merge_triangulations(ball, shell, both);
  for (const auto &cell : both.active_cell_iterators())
    if (cell->center().norm() > 0.8)
      cell->set_all_manifold_ids(1);
  both.set_manifold(1, dealii::SphericalManifold<3>());

  const auto mesh =
      test::refined(std::get<CoarseMesh<3>>(mesh_from(both).given->mesh), {}, Communicator(MPI_COMM_SELF));
  MappedRules<3> rules(*mesh);
  double         area = 0;
  for (const Face &face : mesh->faces())
    if (face.interior)
      EXPECT_LT((rules.on_side(face, 0, 3).x - rules.on_side(face, 1, 3).x).abs().maxCoeff(), 1e-11);
    else
      area += rules.on_side(face, 0, 12).weights.sum();
  EXPECT_NEAR(area, 16 * pi, 1e-7);
}

TEST(Triangulations, HexahedraMayMeetInAnyOrientation)
{
  Settings settings;
  settings.forms.continuity  = FormSettings::Continuity::continuous;
  settings.adaptation.degree = 3;
  settings.max_levels        = 1;
  for (unsigned kind = 0; kind < 8; ++kind)
    {
      dealii::Triangulation<3> pair;
      generator::non_standard_orientation_mesh(pair, (kind & 1U) != 0, (kind & 2U) != 0, (kind & 4U) != 0, false);
      (kind % 3 == 0 ? pair.begin() : pair.last())->set_refine_flag();
      pair.execute_coarsening_and_refinement();
      Problem problem                  = measure_of(mesh_from(pair), 1);
      problem.boundaries[0].value      = parse_function("x*y*z + y^3 - 3*y*z^2");
      const ResultWithFields<3> result = solve_with_fields<3>(problem, settings);
      EXPECT_LT(largest_error(result, result.u, "x*y*z + y^3 - 3*y*z^2"), 1e-10) << kind;
    }
}

TEST(Triangulations, SimplicesAreCutIntoBoxes)
{
  const auto check_volume = []<int dim>(dealii::Triangulation<dim> &&cube) {
    generator::subdivided_hyper_cube_with_simplices(cube, 1, 0, 2);
    Problem problem             = measure_of(mesh_from(cube), 1e-8);
    problem.boundaries[0].value = parse_function("x + 3");
    expect_value(solve(problem), 4 * (1 << dim));
  };
  check_volume(dealii::Triangulation<2>());
  check_volume(dealii::Triangulation<3>());
}

TEST(Triangulations, WhatCannotBeCopiedIsRefusedWithItsCause)
{
  const auto locally_refined = [](dealii::Triangulation<2> &square, dealii::RefinementCase<2> cut) {
    generator::subdivided_hyper_cube(square, 2);
    square.begin_active()->set_refine_flag(cut);
    square.execute_coarsening_and_refinement();
    return square.begin_active(1);
  };
  std::array<dealii::Triangulation<2>, 6> bad;
  expect_refusal(bad[0], "no cells");
  locally_refined(bad[1], dealii::RefinementCase<2>::cut_x);
  expect_refusal(bad[1], "anisotropically");
  locally_refined(bad[2], dealii::RefinementCase<2>::cut_xy)->set_material_id(1);
  expect_refusal(bad[2], "the ids of its ancestor");
  locally_refined(bad[3], dealii::RefinementCase<2>::cut_xy)->face(0)->set_boundary_id(1);
  expect_refusal(bad[3], "the ids of its ancestor");
  locally_refined(bad[4], dealii::RefinementCase<2>::cut_xy)->vertex(1)[1] -= 0.01;
  expect_refusal(bad[4], "the shape of its ancestor");

  for (const unsigned turns : {1, 2, 3})
    {
      dealii::Triangulation<2> turned;
      generator::non_standard_orientation_mesh(turned, turns);
      expect_refusal(turned, "consistently_order_cells");
    }

  generator::hyper_cube(bad[5]);
  EXPECT_THAT([&] { solve_with_fields<3>(torsion(mesh_from(bad[5]), 1)); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("solve_with_fields<2>")));
}
} // namespace
} // namespace hpgoal
