// One level on a fixed mesh: orders of convergence, the identity behind the estimate, and the iterations.
#include "fixture.h"

#include <gtest/gtest.h>

namespace hpgoal::test
{
namespace
{
const std::string converged = "Method/Nonlinear residual=1e-14";

/// The goals of smooth_problem, by a Gauss rule on the exact solution.
std::array<double, 2> exact_goals()
{
  const Rule           &rule = gauss_rule(40);
  std::array<double, 2> goals{};
  for (std::size_t i = 0; i < rule.size(); ++i)
    for (std::size_t j = 0; j < rule.size(); ++j)
      {
        const double t = rule.point(i)[0] + 2 * rule.point(j)[0], q = 5 * std::pow(std::cos(t), 2);
        goals[0] += rule.weight(i) * rule.weight(j) * std::sin(t);
        goals[1] += rule.weight(i) * rule.weight(j) * (1 + std::exp(-q)) * q;
      }
  return goals;
}

std::array<double, 2> orders(const Fixture<2> &fixture, int degree)
{
  const Level<2> coarse = fixture.solve(fixture.uniform(1, degree)), fine = fixture.solve(fixture.uniform(2, degree));
  std::array<double, 2> result = exact_goals();
  for (std::size_t g = 0; g < result.size(); ++g)
    result[g] =
        std::log2(std::abs((coarse.goals[g].budget.value - result[g]) / (fine.goals[g].budget.value - result[g])));
  return result;
}

TEST(Level, GoalsConvergeWithOrderTwoP)
{
  const Fixture<2> fixture(smooth_problem, {converged, "Method/Enrichment=1"});
  for (int degree = 1; degree <= 3; ++degree)
    for (const double order : orders(fixture, degree))
      EXPECT_NEAR(order, 2 * degree, 0.35) << "degree " << degree;
}

TEST(Level, DevicesKeepTheOrderTwoP)
{
  // u = (1 + r^2) sin(t) in a cylinder with antiperiodic ends.
  const Fixture<2>            fixture(R"(
    set Definitions = t = pi*y + 1
    subsection Mesh
      set Box         = 0, 0 : 1, 1
      set Coordinates = axisymmetric
    end
    subsection Equation
      set Diffusion = 2; 3
      set Source    = (3*pi^2*(1 + x^2) - 8)*sin(t)
    end
    subsection Boundary bottom
      set Antiperiodic with = top
    end
    subsection Boundary right
      set Flux = 4*sin(t)
    end
    subsection Goal mean
      set Expression = u*sin(t)
      set Take       = mean
      set Tolerance  = 1
    end
    subsection Goal across
      set Expression = -flux*(1 + x^2)
      set On         = bottom
      set Tolerance  = 1
    end)",
                                      {converged, "Method/Enrichment=1"});
  const double                pi = std::numbers::pi;
  const std::array<double, 2> exact{0.75, 7 * pi * pi * std::cos(1.)};
  for (int degree = 1; degree <= 2; ++degree)
    {
      const Level<2> coarse = fixture.solve(fixture.uniform(1, degree)),
                     fine   = fixture.solve(fixture.uniform(2, degree));
      for (std::size_t g = 0; g < exact.size(); ++g)
        EXPECT_GT(
            std::log2(std::abs((coarse.goals[g].budget.value - exact[g]) / (fine.goals[g].budget.value - exact[g]))),
            2 * degree - 0.35)
            << "degree " << degree << ", goal " << g;
    }
}

TEST(Level, TheSecantTermLosesOrder)
{
  const Fixture<2> fixture(smooth_problem, {converged, "Method/Enrichment=1", "Method/Symmetry term=secant"});
  EXPECT_LT(orders(fixture, 2)[1], 3);
}

TEST(ParallelLevel, TheFivePartsSumToTheChangeInTheGoal)
{
  for (const std::string linearization : {"Newton", "Kacanov", "Zarantonello", "L-scheme"})
    for (const std::string adjoint : {"differentiated", "linearized"})
      {
        const Fixture<2> fixture(smooth_problem, {"Method/Linearization=" + linearization, "Method/Adjoint=" + adjoint,
                                                  "Method/Linear solver=direct"});
        for (const auto &goal : fixture.solve(fixture.irregular()).goals)
          {
            // The defect is what the theorem's own terms leave over.
            const double change = goal.budget.enriched_value - goal.budget.value;
            EXPECT_NEAR(goal.parts.eta.sum() - goal.parts.defect, change, 1e-13) << linearization << ", " << adjoint;
            EXPECT_GT(std::abs(change), 1e-9);
          }
      }
}

TEST(Level, TheAlternativeFormulaSplitsTheSameSumOtherwise)
{
  std::vector<std::string> choices{"Method/Linearization=Kacanov", "Method/Adjoint=linearized"};
  const Fixture<2>         theorem(smooth_problem, choices);
  choices.emplace_back("Method/Linearization error=EST3");
  const Fixture<2> alternative(smooth_problem, choices);

  const EtaParts first  = theorem.solve(theorem.uniform(0, 2)).goals[1].parts.eta;
  const EtaParts second = alternative.solve(alternative.uniform(0, 2)).goals[1].parts.eta;
  EXPECT_NEAR(second.sum(), first.sum(), 1e-2 * std::abs(first.sum()));
  EXPECT_GT(std::abs(second.linearization - first.linearization), 1e-2 * std::abs(first.linearization));
}

TEST(Level, TheLinearizedAdjointIsAnotherFunction)
{
  const Fixture<2> exact(smooth_problem, {"Method/Linearization=Kacanov"});
  const Fixture<2> frozen(smooth_problem, {"Method/Linearization=Kacanov", "Method/Adjoint=linearized"});
  const Vector     z = exact.solve(exact.uniform(0, 2)).solution.z[0];
  EXPECT_GT((frozen.solve(frozen.uniform(0, 2)).solution.z[0] - z).norm(), 0.05 * z.norm());
}

TEST(ParallelLevel, AllRanksGiveTheValuesOfOne)
{
  const Fixture<2> all(rich_problem, {converged}), one(rich_problem, {converged}, Communicator(MPI_COMM_SELF));
  const Level<2>   shared = all.solve(all.irregular()), alone = one.solve(one.irregular());
  ASSERT_EQ(shared.space.layout->dofs().n_global(), alone.space.layout->dofs().n_global());
  for (std::size_t g = 0; g < alone.goals.size(); ++g)
    {
      EXPECT_NEAR(shared.goals[g].budget.value, alone.goals[g].budget.value, 1e-11);
      EXPECT_NEAR(shared.goals[g].budget.size, alone.goals[g].budget.size, 1e-2 * alone.goals[g].budget.size);
    }
}

TEST(ParallelLevel, ReproducesAPolynomialIn3D)
{
  const Fixture<3> fixture(R"(
    subsection Mesh
      set Box = 0, 0, 0 : 1, 1, 1
    end
    subsection Equation
      set Velocity = 0; 0; 1
      set Source   = x*y - 2
    end
    subsection Boundary default
      set Value = x^2 + x*y*z
    end
    subsection Goal moment
      set Expression = u*z
      set Tolerance  = 1
    end)",
                           {"Method/Enrichment=1"});
  EXPECT_NEAR(fixture.solve(fixture.irregular()).goals[0].budget.value, 1. / 6 + 1. / 12, 1e-7);
}

TEST(Level, NewtonConvergesQuadraticallyAndTheOthersLinearly)
{
  const auto steps = [](const std::string &linearization) {
    const Fixture<2> fixture(smooth_problem,
                             {"Method/Nonlinear residual=1e-12", "Method/Linearization=" + linearization});
    return fixture.solve(fixture.uniform(0, 2)).steps.size();
  };
  const std::size_t newton = steps("Newton");
  EXPECT_LE(newton, 8U);
  for (const std::string other : {"Kacanov", "Zarantonello", "L-scheme"})
    EXPECT_GE(steps(other), 2 * newton) << other;
}
} // namespace
} // namespace hpgoal::test
