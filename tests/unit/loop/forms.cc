// The forms against finite differences, transposes and exact integrals.
#include "fixture.h"

#include <gtest/gtest.h>

#include <random>

namespace hpgoal::test
{
namespace
{
using Kind = Linearization::Kind;

/// The forms on an irregular mesh, at a function that jumps across every face.
struct RoughState
{
  explicit RoughState(const std::string &text, bool secant = false)
      : fixture(text), space(fixture.irregular()), u(space.project(fixture.stated.initial_guess) + 1e-2 * noise(1)),
        discretization(Discretization::create(fixture.problem, space, Integration::Family::gauss)),
        penalty(discretization, *space.layout, u), forms{discretization, penalty, space.layout, secant}
  {
  }

  Vector noise(unsigned seed) const
  {
    std::mt19937 random(seed + 100 * fixture.comm.rank());
    return space.layout->zeros().unaryExpr([&](double) { return std::uniform_real_distribution(-1., 1.)(random); });
  }
  double dot(const Vector &a, const Vector &b) const { return space.layout->dofs().dot(a, b); }
  double norm(const Vector &a) const { return space.layout->dofs().norm(a); }

  Fixture<2>     fixture;
  Space<2>       space;
  Vector         u;
  Discretization discretization;
  Penalty        penalty;
  Forms          forms;
};

constexpr double step = 1e-6;

void check_jacobian(const RoughState &at)
{
  const Vector w      = at.noise(2);
  const auto   across = [&](double t) -> Vector {
    return at.forms.residual(at.u + t * w) - at.forms.residual(at.u - t * w);
  };
  // A difference of fourth order allows a longer step, which has less round-off.
  constexpr double longer     = 4 * step;
  const Vector     difference = (8 * across(longer) - across(2 * longer)) / (12 * longer);
  EXPECT_LT(at.norm(at.forms.matrix(at.u, {})->whole_times(w) - difference), 1e-8 * at.norm(difference));
}

void check_goal_slopes(const RoughState &at)
{
  const Vector w = at.noise(2);
  for (std::size_t g = 0; g < at.fixture.problem->targets.size(); ++g)
    {
      const auto   value = [&](double t) { return evaluate_goal(at.forms, g, at.u + t * w, GoalSlope::none).value; };
      const double difference = (value(step) - value(-step)) / (2 * step);
      EXPECT_NEAR(at.dot(evaluate_goal(at.forms, g, at.u, GoalSlope::exact).slope, w), difference,
                  1e-6 * std::abs(difference))
          << "goal " << g;
    }
}

TEST(ParallelForms, JacobianMatchesFiniteDifferences)
{
  for (const bool secant : {false, true})
    check_jacobian(RoughState(rich_problem, secant));
}

TEST(ParallelForms, GoalSlopesMatchFiniteDifferences)
{
  check_goal_slopes(RoughState(rich_problem));
}

TEST(ParallelForms, DerivativesOfDevicesMatchFiniteDifferences)
{
  for (const std::string &text : device_problems)
    {
      SCOPED_TRACE(text);
      const RoughState at(text);
      check_jacobian(at);
      check_goal_slopes(at);
    }
}

TEST(ParallelForms, EveryLinearizationHasItsOwnMatrixAndTranspose)
{
  const RoughState    at(rich_problem);
  const Vector        v = at.noise(2), w = at.noise(3);
  std::vector<double> products;
  for (const Kind kind : {Kind::newton, Kind::kacanov, Kind::zarantonello, Kind::l_scheme})
    {
      const auto   matrix  = at.forms.matrix(at.u, {kind, 7, 2});
      const double product = at.dot(v, matrix->times(w));
      EXPECT_NEAR(at.dot(matrix->transposed_times(v), w), product, 1e-11 * std::abs(product));
      for (const double other : products)
        EXPECT_GT(std::abs(other - product), 1e-7 * std::abs(product));
      products.push_back(product);
    }
}

TEST(ParallelForms, AMatrixThatClaimsSymmetryHasIt)
{
  const RoughState at(smooth_problem);
  const Vector     v = at.noise(2), w = at.noise(3);
  for (const Kind kind : {Kind::newton, Kind::kacanov})
    {
      const auto matrix = at.forms.matrix(at.u, {kind});
      ASSERT_TRUE(matrix->symmetric);
      EXPECT_NEAR(at.dot(v, matrix->times(w)), at.dot(w, matrix->times(v)), 1e-11 * at.norm(matrix->times(w)));
    }
}

TEST(ParallelForms, CellSharesAddUpToTheTestedResidual)
{
  const RoughState at(rich_problem);
  const Vector     z = at.noise(2), residual = at.forms.residual(at.u);
  EXPECT_NEAR(mpi::sum(at.forms.tested(at.u, z).shares.sum(), at.fixture.comm), at.dot(residual, z),
              1e-12 * at.norm(residual));
}

TEST(Quadrature, TheCheckRuleIsExactAndAvoidsTheEnds)
{
  for (int n = 3; n <= 18; ++n)
    {
      const Rule &rule = near_lobatto_rule(n);
      EXPECT_GT(rule.point(0)[0], 0);
      EXPECT_LT(rule.point(0)[0], 0.1 * coordinates(gauss_rule(n - 1)).front());
      for (int power = 0; power <= 2 * n - 3; ++power)
        {
          double integral = 0;
          for (int k = 0; k < n; ++k)
            integral += rule.weight(k) * std::pow(rule.point(k)[0], power);
          EXPECT_NEAR(integral, 1. / (power + 1), 1e-15) << n << " points, power " << power;
        }
    }
}

} // namespace
} // namespace hpgoal::test
