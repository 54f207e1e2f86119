// One level in the continuous space: its size, the order of its goals, the sum identity, the cell indicators, and
// that none of it depends on the number of ranks.
#include <hpgoal/loop/level.h>
#include <hpgoal/loop/space_choice.h>
#include <hpgoal/problem/problem_file.h>
#include <unit/refinement.h>

#include <gtest/gtest.h>

#include <numbers>

namespace hpgoal::test
{
namespace
{
/// u = exp(x) g(y) on the unit square or cube, with a law that depends on the gradient. It is even about the insulated
/// sides, so that the adjoints have no singularity in the corners.
constexpr std::string_view smooth = R"(
set Definitions = g = 1 + cos(pi*y)/8; g1 = -pi*sin(pi*y)/8; g2 = pi^2*(1 - g); s2 = exp(2*x)*(g^2 + g1^2)
subsection Equation
  set Diffusion = 1 + s^2
  set Source    = -exp(x)*((1 + s2)*(g + g2) + 2*s2*g + 2*exp(2*x)*g1^2*(g + g2))
end
subsection Boundary left, right
  set Value = exp(x)*g
end
subsection Goal mean
  set Expression = u
  set Tolerance  = 1
end
subsection Goal energy
  set Expression = mu*s^2
  set Tolerance  = 1
end
subsection Goal outflow
  set Expression = flux
  set On         = right
  set Tolerance  = 1
end
subsection Method
  set Space = continuous
end
)";

/// The midpoint rule is exact for these trigonometric polynomials in y.
std::array<double, 3> exact_goals()
{
  using std::numbers::e, std::numbers::pi;
  std::array<double, 3> goals{e - 1, 0, 0};
  for (int k = 0; k < 8; ++k)
    {
      const double angle = pi * (k + 0.5) / 8, g = 1 + std::cos(angle) / 8;
      const double s2 = g * g + std::pow(pi * std::sin(angle) / 8, 2);
      goals[1] += (s2 * (e * e - 1) / 2 + s2 * s2 * (std::pow(e, 4) - 1) / 4) / 8;
      goals[2] += (1 + e * e * s2) * e * g / 8;
    }
  return goals;
}

const std::array<double, 3> exact       = exact_goals();
const std::string           made_linear = "Equation/Diffusion=1 + s2";

/// The problem on a box that starts with four cells each way.
template <int dim>
class Box
{
public:
  explicit Box(std::vector<std::string> overrides = {}, const Communicator &ranks = Communicator()) : comm(ranks)
  {
    Parameters        root;
    const ProblemFile file(root);
    settings.declare(root);
    overrides.emplace_back(dim == 2 ? "Mesh/Box=0, 0 : 1, 1" : "Mesh/Box=0, 0, 0 : 1, 1, 1");
    root.read_bytes(smooth, "smooth.prm", overrides);
    coarse  = std::get<CoarseMesh<dim>>(load_mesh(file.problem().mesh, comm));
    problem = std::make_shared<const BoundProblem>(BoundProblem::create(file.problem(), coarse));
  }

  void refine(const CellChoice<dim> &chosen) { refinements.push_back(chosen); }

  Level<dim> solve(const std::function<int(const CellAddress<dim> &)> &degree) const
  {
    const Space<dim> space = chosen_space(space_on(refined(coarse, refinements, comm), degree), *problem, settings);
    // An expected error of zero makes the iteration go on to round-off, which only Newton's does quickly.
    const double expected = settings.forms.linearization == FormSettings::Linearization::newton ? 0 : 1;
    return solve_level<dim>(problem, {space, space.layout->zeros()}, settings, {std::vector(exact.size(), expected)});
  }

  /// With hanging nodes and mixed degrees.
  Level<dim> solve_unevenly()
  {
    refine([](const CellAddress<dim> &cell) { return cell.coarse_cell % (dim == 2 ? 5 : 23) == 1; });
    refine([](const CellAddress<dim> &cell) { return dim == 2 && cell.coarse_cell == 6 && child_number(cell) == 3; });
    return solve([](const CellAddress<dim> &cell) {
      return 1 + static_cast<int>(cell.coarse_cell / 2 + child_number(cell)) % (dim == 2 ? 4 : 2);
    });
  }

private:
  Settings                            settings;
  std::shared_ptr<const BoundProblem> problem;
  Communicator                        comm;
  CoarseMesh<dim>                     coarse;
  std::vector<CellChoice<dim>>        refinements;
};

TEST(ParallelContinuous, CountsSharedModesOnce)
{
  const Level<2> level = Box<2>().solve([](const auto &) { return 3; });
  EXPECT_EQ(level.space.layout->n_unknowns(), 13 * 13);
  EXPECT_EQ(level.enriched.layout->n_unknowns(), std::pow(4 * level.enriched.layout->degree(0) + 1, 2));
}

TEST(Continuous, GoalsConvergeWithTwiceTheDegree)
{
  for (const int degree : {1, 2, 3})
    {
      Box<2>         box;
      const Level<2> coarse = box.solve([=](const auto &) { return degree; });
      box.refine([](const auto &) { return true; });
      const Level<2> fine = box.solve([=](const auto &) { return degree; });
      for (std::size_t g = 0; g < exact.size(); ++g)
        EXPECT_GT(
            std::log2(std::abs((exact[g] - coarse.goals[g].parts.value) / (exact[g] - fine.goals[g].parts.value))),
            2 * degree - 0.3)
            << "degree " << degree << ", goal " << g;
    }
}

template <int dim>
void expect_sum_identity(std::vector<std::string> overrides)
{
  overrides.emplace_back("Method/Linear solver=direct");
  const Level<dim> level = Box<dim>(overrides).solve_unevenly();
  for (std::size_t g = 0; g < exact.size(); ++g)
    {
      const EstimateParts &parts = level.goals[g].parts;
      EXPECT_LT(std::abs(parts.defect), 1e-13 * exact[g]) << "goal " << g;
      EXPECT_NEAR(parts.eta.sum() / (exact[g] - parts.value), 1, 0.05) << "goal " << g;
    }
}

TEST(ParallelContinuous, TheFivePartsAddUpToTheChangeOfTheGoal)
{
  expect_sum_identity<2>({});
  expect_sum_identity<2>(
      {"Method/Linearization=Zarantonello", "Method/Adjoint=linearized", "Method/Maximum steps=1000"});
  expect_sum_identity<3>({made_linear});
}

TEST(ParallelContinuous, TheIndicatorsAddUpToTheEstimate)
{
  const Level<2> level = Box<2>({made_linear}).solve_unevenly();
  for (const std::size_t linear_goal : {0, 2})
    {
      const auto &goal = level.goals[linear_goal];
      EXPECT_NEAR(mpi::sum(goal.errors.eta.sum(), Communicator()) / goal.parts.eta.discretization, 1, 1e-6);
    }
}

TEST(Continuous, ACellOfLowDegreePaysForTheEdgesThatItLimits)
{
  const Box<2>   box({made_linear}, Communicator(MPI_COMM_SELF));
  const Level<2> level = box.solve([](const CellAddress<2> &cell) { return cell.coarse_cell == 5 ? 2 : 7; });
  Index          worst = 0;
  const Vector  &size  = level.goals[1].errors.size;
  EXPECT_GT(size.maxCoeff(&worst), 0.95 * size.sum());
  EXPECT_EQ(level.space.mesh->address(worst).coarse_cell, 5);
}

template <int dim>
void expect_as_on_one_rank(const std::vector<std::string> &overrides, const std::string &solver)
{
  const auto solve = [&](const std::string &with, const Communicator &comm) {
    std::vector<std::string> all = overrides;
    all.push_back("Method/Linear solver=" + with);
    return Box<dim>(all, comm).solve_unevenly();
  };
  const Level<dim> one = solve("direct", Communicator(MPI_COMM_SELF)), all = solve(solver, Communicator());
  EXPECT_EQ(all.enriched.layout->n_unknowns(), one.enriched.layout->n_unknowns());
  for (std::size_t g = 0; g < exact.size(); ++g)
    {
      EXPECT_NEAR(all.goals[g].budget.value, one.goals[g].budget.value, 1e-11 * exact[g]);
      EXPECT_NEAR(all.goals[g].budget.size / one.goals[g].budget.size, 1, 1e-2);
    }
}

TEST(ParallelContinuous, EverySolverGivesTheResultOfOneRank)
{
  expect_as_on_one_rank<2>({"Equation/Velocity=3; 1"}, "direct");
  // The penalty of a nonlinear law follows the iterates, which inexact solves would change.
  expect_as_on_one_rank<2>({made_linear, "Equation/Velocity=3; 1"}, "multigrid");
  expect_as_on_one_rank<3>({made_linear}, "multigrid");
}
} // namespace
} // namespace hpgoal::test
