// -laplace u = 1 on the unit disc, so u = (1 - r^2)/4. Its integral is pi/8.
#include <hpgoal/driver/fields.h>
#include <hpgoal/geometry/mesh_from.h>
#include <hpgoal/problem/differentiate.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <cstdio>

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  dealii::Triangulation<2> disc;
  dealii::GridGenerator::hyper_ball(disc);

  hpgoal::Problem problem;
  problem.mesh            = hpgoal::mesh_from(disc);
  problem.equation.source = 1.;
  problem.boundaries      = {{.names = {{"0"}}, .value = 0.}};
  const auto integrand    = [](const hpgoal::Position &, const auto &state) { return state.u; };
  problem.goals           = {{.name = "J", .expression = hpgoal::goal_integrand(integrand), .tolerance = 1e-10}};

  const hpgoal::ResultWithFields<2> result = hpgoal::solve_with_fields<2>(problem);
  if (!result.converged)
    {
      std::puts(result.reason.c_str());
      return 3;
    }
  const dealii::hp::MappingCollection<2> mapping(*result.mapping);
  const dealii::Triangulation<2>        &cells = result.dof_handler->get_triangulation();

  namespace tools = dealii::VectorTools;
  const dealii::ScalarFunctionFromFunctionObject<2> exact([](const auto &x) { return (1 - x.square()) / 4; });
  dealii::Vector<double>                            errors;
  tools::integrate_difference(mapping, *result.dof_handler, result.u, exact, errors,
                              dealii::hp::QCollection<2>(dealii::QGauss<2>(14)), tools::L2_norm);
  std::printf("L2 error %.2g\n", tools::compute_global_error(cells, errors, tools::L2_norm));

  dealii::DataOut<2> output;
  output.attach_dof_handler(*result.dof_handler);
  output.add_data_vector(result.u, "u");
  output.add_data_vector(result.z[0], "z");
  output.build_patches(mapping, 8, dealii::DataOut<2>::curved_inner_cells);
  output.write_vtu_in_parallel("disc.vtu", MPI_COMM_WORLD);

  const hpgoal::GoalResult &goal = result.levels.back().goals[0];
  std::printf("J = %.15g ± %.2g\n", goal.value, goal.error_bar.value_or(0));
}
