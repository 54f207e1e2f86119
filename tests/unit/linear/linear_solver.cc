// Every linear solver recovers known solutions of A x = b and A^T x = b, at the cost that its method promises.
#include "model_matrix.h"

#include <hpgoal/linear/direct/factorization.h>
#include <hpgoal/linear/iterative/block_ilu.h>
#include <hpgoal/linear/memory.h>

#include <unit/gmock.h>

#include <fstream>
#include <utility>

namespace hpgoal
{
namespace
{
using Method = LinearSettings::Method;

constexpr std::array all_methods{Method::automatic, Method::direct, Method::bicg, Method::gmres, Method::multigrid};

std::function<int(int)> always(int degree)
{
  return [degree](int) { return degree; };
}

struct Outcome
{
  int iterations;
  /// The larger relative error of the two solutions.
  double error;
};

Outcome recover(LinearSolver &solver, const std::shared_ptr<const BlockMatrix> &a, double reduction)
{
  const Distribution &dofs = a->layout->dofs();
  const Vector        u = noise(*a->layout, 1), z = noise(*a->layout, 2), b = a->times(u), c = a->transposed_times(z);
  Vector              x = a->layout->zeros(), y = x;
  solver.set_matrix(a);
  const int iterations = solver.solve(std::vector<System>{{&b, &x, false}, {&c, &y, true}}, reduction);
  return {iterations, std::max(dofs.norm(x - u) / dofs.norm(u), dofs.norm(y - z) / dofs.norm(z))};
}

Outcome recover(Method method, const Model &model, double reduction = 1e-8)
{
  const auto layout = model.layout();
  return recover(*LinearSolver::create({method}, *layout), model.matrix(layout), reduction);
}

Factorization::Strategy strategy_for(const Model &model)
{
  Factorization factors;
  factors.factorize(ScaledMatrix(model.matrix(model.layout())));
  return factors.strategy();
}
} // namespace

TEST(ParallelLinearSolver, RecoversKnownSolutions)
{
  const std::vector<Model> models{{},
                                  {.velocity = 50, .idle_rank = true},
                                  {.velocity = 1e4},
                                  {.reaction = -60},
                                  {.n = 1, .degree = always(14)},
                                  {.dim = 3, .n = 3, .degree = [](int cell) { return 1 + cell % 3; }},
                                  {.diffusion = [](int cell) { return cell % 6 < 3 ? 1e4 : 1; }},
                                  {.diffusion = [](int) { return 1e-30; }},
                                  {.diffusion = [](int) { return 1e30; }, .velocity = 1e31},
                                  {.reaction = 1, .dirichlet = false}};
  for (const Method method : all_methods)
    for (std::size_t i = 0; i < models.size(); ++i)
      EXPECT_LT(recover(method, models[i], 1e-11).error, 1e-7) << "method " << int(method) << ", model " << i;
}

TEST(ParallelLinearSolver, KeepsAGoodGuessAndSolvesForZero)
{
  const Model         model{.velocity = 5};
  const auto          a    = model.matrix(model.layout());
  const Distribution &dofs = a->layout->dofs();
  const Vector        u = noise(*a->layout, 1), b = a->times(u), zero = a->layout->zeros();
  for (const Method method : all_methods)
    {
      Vector     x = u + 1e-6 * noise(*a->layout, 2), y = zero;
      const auto solver = LinearSolver::create({method}, *a->layout);
      solver->set_matrix(a);
      solver->solve(std::vector<System>{{&b, &x, false}, {&zero, &y, true}}, 1e-4);
      EXPECT_LT(dofs.norm(x - u), 1e-8 * dofs.norm(u)) << int(method);
      EXPECT_EQ(dofs.norm(y), 0) << int(method);
    }
}

TEST(ParallelLinearSolver, RefusesASingularMatrixEvenIfTheSystemHasSolutions)
{
  for (const Method method : all_methods)
    for (const Model &model : {Model{.dirichlet = false}, Model{.n = 12, .degree = always(2), .dirichlet = false},
                               Model{.velocity = 3, .dirichlet = false}})
      EXPECT_THAT([&] { recover(method, model); },
                  testing::ThrowsMessage<LinearSolveError>(testing::HasSubstr("singular")))
          << int(method);
}

TEST(ParallelLinearSolver, RefusesAnEntryThatIsNotANumberAndThenGoesOn)
{
  const Model model;
  const auto  layout = model.layout();
  const auto  spoilt = model.matrix(layout);
  if (layout->communicator().is_root())
    spoilt->diagonal[1](0, 0) = std::nan("");
  for (const Method method : all_methods)
    {
      const auto solver = LinearSolver::create({method}, *layout);
      EXPECT_THAT([&] { recover(*solver, spoilt, 1e-8); },
                  testing::ThrowsMessage<LinearSolveError>(testing::HasSubstr("not a number")));
      EXPECT_LT(recover(*solver, model.matrix(layout), 1e-10).error, 1e-7);
    }
}

TEST(ParallelDirectSolver, TakesTheCheapestStrategyThatWorks)
{
  EXPECT_EQ(strategy_for({}), Factorization::Strategy::cholesky);
  EXPECT_EQ(strategy_for({.velocity = 10}), Factorization::Strategy::lu);
  EXPECT_EQ(strategy_for({.reaction = -3000}), Factorization::Strategy::lu);
}

TEST(ParallelDirectSolver, ExchangesRowsWhereItMust)
{
  const Model model{.n = 2, .degree = always(3)};
  const auto  a = model.matrix(model.layout());
  for (Matrix &block : a->diagonal)
    {
      // The first interior mode is eliminated first.
      int mode = 0;
      while (a->layout->element(0).faces_of(mode) != 0)
        ++mode;
      block(mode, mode + 4) = block(mode + 4, mode) = std::exchange(block(mode, mode), 0);
    }
  Factorization factors;
  factors.factorize(ScaledMatrix(a));
  EXPECT_EQ(factors.strategy(), Factorization::Strategy::pivoting);
  EXPECT_LT(recover(*LinearSolver::create({Method::direct}, *a->layout), a, 0.1).error, 1e-10);
}

TEST(ParallelDirectSolver, SolvesWithALargeInterface)
{
  if (Communicator().size() == 1)
    GTEST_SKIP() << "One rank has no interface.";
  // On three ranks over 4,000 unknowns are shared, which is where MUMPS takes over.
  EXPECT_LT(
      recover(Method::direct, {.dim = 3, .n = 9, .degree = [](int cell) { return cell / 81 % 3 == 1 ? 1 : 3; }}).error,
      1e-10);
}

TEST(ParallelDirectSolver, SolvesOnCellsOfVeryDifferentSizes)
{
  EXPECT_LT(recover(Method::direct, {.n = 12, .growth = 3, .degree = always(2)}).error, 1e-6);
}

TEST(ParallelAutomaticSolver, KeepsOldFactorsOnlyWhileThatIsCheaper)
{
  Model      model{.dim = 3, .n = 4, .degree = always(2)};
  const auto layout = model.layout();
  const auto solver = LinearSolver::create({}, *layout);
  EXPECT_LT(recover(*solver, model.matrix(layout), 1e-3).error, 1e-11);

  model.diffusion    = [](int cell) { return 1 + 1e-3 * (cell % 3); };
  const double error = recover(*solver, model.matrix(layout), 1e-3).error;
  EXPECT_GT(error, 1e-10) << "New factors would have given round-off.";
  EXPECT_LT(error, 1e-3);

  model.diffusion       = [](int cell) { return 1 + 50 * (cell % 3); };
  const Outcome renewed = recover(*solver, model.matrix(layout), 1e-3);
  EXPECT_EQ(renewed.iterations, 1);
  EXPECT_LT(renewed.error, 1e-10);
}

TEST(AutomaticSolver, LeavesALargeThreeDimensionalProblemToMultigrid)
{
  const Outcome outcome = recover(Method::automatic, {.dim = 3, .n = 10, .degree = always(2)});
  EXPECT_THAT(outcome.iterations, testing::AllOf(testing::Gt(3), testing::Lt(12)));
  EXPECT_LT(outcome.error, 1e-6);
}

TEST(ParallelMultigrid, NeedsFewIterationsWhateverTheSizeDegreeAndPenalty)
{
  const std::vector<Model> models{
      {.n = 8, .degree = always(2)},
      {.n = 60, .degree = always(2), .idle_rank = true},
      {.n = 60, .degree = always(1), .velocity = 200},
      {.n = 4, .degree = always(12)},
      {.n = 12, .degree = always(3), .penalty = 1e4},
      {.n = 12, .degree = always(3), .diffusion = [](int cell) { return cell % 12 / 4 == 1 ? 1e4 : 1; }},
      {.dim = 3, .n = 3, .degree = always(5)}};
  for (std::size_t i = 0; i < models.size(); ++i)
    {
      const Outcome outcome = recover(Method::multigrid, models[i]);
      EXPECT_LE(outcome.iterations, 12) << "model " << i;
      EXPECT_LT(outcome.error, 1e-5) << "model " << i;
    }
}

TEST(ParallelBiCG, AdvancesBothSystemsInTheIterationsOfOne)
{
  const Model model{.n = 10, .degree = always(2), .velocity = 10};
  const int   together = recover(Method::bicg, model).iterations, one = recover(Method::gmres, model).iterations;
  EXPECT_GE(together, one - 2);
  EXPECT_LT(together, 1.4 * one);
  EXPECT_LT(recover(Method::bicg, model, 1e-2).iterations, together / 2);
}

TEST(BlockIlu, IsExactWhereNoFillIsDropped)
{
  // Three of the four cells, made neighbours of each other as they are at a hanging node.
  const Model model{.n = 2, .velocity = 7};
  const auto  a = model.matrix(model.layout());
  std::erase_if(a->couplings, [](const BlockMatrix::Coupling &c) { return c.row_cell == 3 || c.column_cell == 3; });
  const BlockLayout &l = *a->layout;
  for (const auto &[row, column] : {std::pair(1, 2), std::pair(2, 1)})
    a->couplings.push_back({row, column, 3, 3, Matrix::Constant(l.degree(row) + 1, l.size(column), 0.1 * row),
                            Matrix::Constant(l.size(row), l.degree(column) + 1, -0.1)});
  const BlockIlu factors(*a);
  const Vector   x = noise(l, 1);
  EXPECT_LT((factors.apply(a->times(x), false) - x).norm(), 1e-11);
  EXPECT_LT((factors.apply(a->transposed_times(x), true) - x).norm(), 1e-11);
}

TEST(BlockIlu, FollowsTheFlowWhicheverWayItGoes)
{
  for (const double velocity : {1e7, -1e7})
    {
      const Model     model{.velocity = velocity};
      const auto      a = model.matrix(model.layout());
      const CellOrder order(LocalMatrix(*a, LocalMatrix::Ghosts::nothing), false);
      for (int cell = 0; cell < model.n * model.n; ++cell)
        EXPECT_TRUE(cell % model.n == 0 || (order.place[cell - 1] < order.place[cell]) == (velocity > 0));
    }
}

TEST(Memory, IsLimitedByTheTightestControlGroup)
{
  const std::filesystem::path root = std::filesystem::path(testing::TempDir()) / ("groups" + std::to_string(getpid()));
  std::filesystem::create_directories(root / "proc/self");
  std::filesystem::create_directories(root / "sys/fs/cgroup/job/step");
  EXPECT_TRUE(std::isinf(control_group_limit(root)));
  std::ofstream(root / "proc/self/cgroup") << "0::/job/step\n";
  std::ofstream(root / "sys/fs/cgroup/job/memory.max") << "4000000\n";
  std::ofstream(root / "sys/fs/cgroup/job/step/memory.max") << "max\n";
  EXPECT_EQ(control_group_limit(root), 4e6);
  std::filesystem::remove_all(root);
}
} // namespace hpgoal
