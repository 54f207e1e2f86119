// SolutionTransfer with hpgoal's element keeps what both spaces hold, and the mapping keeps its digits in tiny cells.
#include <hpgoal/problem/differentiate.h>
#include <hpgoal/space/elements.h>
#include <hpgoal/space/field.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/transfer.h>
#include <unit/refinement.h>

#include <gtest/gtest.h>

namespace hpgoal::test
{
namespace
{
template <int dim>
CoarseMesh<dim> box_from(double lower)
{
  return std::get<CoarseMesh<dim>>(
      load_mesh({.box_lower = std::vector(dim, lower), .box_upper = std::vector(dim, lower + 1)}, Communicator()));
}

template <int dim>
void expect_polynomial_to_survive(const std::string &cubic)
{
  const CellChoice<dim> some   = [](const CellAddress<dim> &cell) { return cell.coarse_cell % 7 == 0; };
  const Space<dim>      before = space_on(refined(box_from<dim>(0), {some}), [](const CellAddress<dim> &cell) {
    return 3 + static_cast<int>(child_number(cell) % 2);
  });
  AdaptedFunction<dim>  u(before, before.project(parse_function(cubic)));

  // Merge what was split, split others, and change the degrees, all at once.
  for (const auto &cell : u.dof_handler().active_cell_iterators())
    if (cell->is_locally_owned())
      {
        cell->set_future_fe_index(fe_index_of(3 + cell->index() % 3));
        if (cell->level() > 0)
          cell->set_coarsen_flag();
        else if (cell->index() == 5)
          cell->set_refine_flag();
      }
  u.execute_coarsening_and_refinement();
  const Start<dim> after = std::move(u).balanced([](int degree) { return degree * degree; });

  EXPECT_EQ(after.space.mesh->n_global(), (dim == 2 ? 16 : 64) + (1 << dim) - 1);
  const Field      field(*after.space.layout, after.u);
  MappedRules<dim> rules(*after.space.mesh);
  for (int cell = 0; cell < after.space.mesh->n_owned(); ++cell)
    {
      const Points points = rules.in_cell(cell, 4);
      EXPECT_LT((field.jet(points).col(0) - values_at(parse_function(cubic), points.x)).abs().maxCoeff(), 1e-12);
    }
  EXPECT_GT(before.mesh->n_global(), after.space.mesh->n_global()) << "the old mesh must stay as it was";

  double load = 0;
  for (const int degree : after.space.layout->owned_degrees())
    load += degree * degree;
  const Communicator comm;
  EXPECT_LT(mpi::max(load, comm), mpi::sum(load, comm) / comm.size() + (1 << dim) * 25);
}

TEST(ParallelTransfer, KeepsACubicOnQuadrilaterals)
{
  expect_polynomial_to_survive<2>("1 + x^3*y^3 - 2*x*y^2");
}

TEST(ParallelTransfer, KeepsACubicOnHexahedra)
{
  expect_polynomial_to_survive<3>("1 + x^3*y^2*z^3 - 2*x*y^3 + z");
}

TEST(Mapping, KeepsAllDigitsOfTheSmallestCellFarFromTheOrigin)
{
  const CellChoice<2> corner = [](const CellAddress<2> &cell) {
    return cell.coarse_cell == 0 && cell.position == std::array{0U, 0U};
  };
  const auto mesh     = refined(box_from<2>(1000.1), std::vector(max_depth<2>, corner), Communicator(MPI_COMM_SELF));
  int        smallest = 0;
  while (mesh->address(smallest).depth < max_depth<2>)
    ++smallest;
  const double area = MappedRules<2>(*mesh).in_cell(smallest, 3).weights.sum();
  EXPECT_NEAR(area / std::ldexp(1. / 16, -2 * max_depth<2>), 1, 1e-11);
}
} // namespace
} // namespace hpgoal::test
