// Times the assembly of a Jacobian at degree 6 against OpenBLAS's dgemm in the same run. It fails if assembly takes
// longer than the dense products of its cell and face matrices would at 40% of dgemm's rate.
#include "timing.h"

#include <hpgoal/forms/forms.h>
#include <hpgoal/problem/differentiate.h>
#include <unit/refinement.h>

#include <fmt/format.h>

namespace
{
using namespace hpgoal;
constexpr int degree = 6;

template <int dim>
bool measure(double dgemm_rate, int refinements)
{
  const Communicator comm(MPI_COMM_SELF);
  Problem            stated{.mesh = {.box_lower = std::vector(dim, 0.), .box_upper = std::vector(dim, 1.)}};
  stated.equation.diffusion = parse_function("1 + exp(-s^2)");
  stated.boundaries         = {{.names = {{"default"}}, .value = 0.}};
  stated.goals              = {{.name = "J", .expression = parse_function("u"), .tolerance = 1}};

  const auto coarse = std::make_shared<const CoarseMesh<dim>>(std::get<CoarseMesh<dim>>(load_mesh(stated.mesh, comm)));
  const Space<dim> space = test::space_on(test::refined_uniformly(*coarse, refinements, comm),
                                          [&](const CellAddress<dim> &) { return degree; });
  const Vector     u     = space.project(parse_function("sin(x + 2*y)"));
  const auto    on = Discretization::create(std::make_shared<const BoundProblem>(BoundProblem::create(stated, *coarse)),
                                            space, Integration::Family::gauss);
  const Penalty penalty(on, *space.layout, u);
  const Forms   forms{on, penalty, space.layout};

  // As products of tables, a cell has one for each direction, and a face two for each pair of its sides.
  const double per_point  = 2 * std::pow(degree + 1, 2 * dim);
  double       operations = 0;
  for (const Points &cell : on.integration.cells)
    operations += dim * per_point * static_cast<double>(cell.size());
  for (const FacePoints &face : on.integration.faces)
    operations += 2 * face.n_sides * face.n_sides * per_point * static_cast<double>(face.sides[0].size());

  const double seconds = best_cpu_seconds([&] { forms.matrix(u, {}); });
  const double share   = operations / seconds / dgemm_rate;
  fmt::print("{}D: {:.1f} microseconds a cell, as fast as dense products at {:.0f}% of dgemm's rate\n", dim,
             1e6 * seconds / space.mesh->n_owned(), 100 * share);
  return share >= 0.4;
}
} // namespace

int main(int argc, char **argv)
try
  {
    const MpiSession session(argc, argv);
    constexpr int    n = 1000;
    const Matrix     a = Matrix::Random(n, n);
    Matrix           product(n, n);
    const double     rate = 2 * std::pow(n, 3) / best_cpu_seconds([&] { product.noalias() = a * a; });
    fmt::print("dgemm: {:.1f} GFlop/s\n", rate / 1e9);
    const bool in_2d = measure<2>(rate, 2), in_3d = measure<3>(rate, 0);
    return in_2d && in_3d ? 0 : 1;
  }
catch (const std::exception &error)
  {
    std::fputs(error.what(), stderr);
    return 2;
  }
