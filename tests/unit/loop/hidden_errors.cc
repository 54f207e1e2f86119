// What the estimate knows without the solution: the corners of a domain, and whether a rule resolves a function.
#include <hpgoal/adapt/adaptor.h>
#include <hpgoal/estimate/corner_exponent.h>
#include <hpgoal/estimate/corners.h>
#include <hpgoal/estimate/unresolved_data.h>

#include <gtest/gtest.h>
#include <unit/loop/fixture.h>

#include <cmath>
#include <numbers>
#include <set>

namespace hpgoal
{
namespace
{
std::string problem_on(const std::string &mesh, const std::string &sections)
{
  return "subsection Mesh\n" + mesh + "\nend\nsubsection Goal J\nset Expression = u\nset Tolerance = 1\nend\n" +
         sections;
}

const std::string grounded = "subsection Boundary default\nset Value = 0\nend\n";

/// The finite exponents of all cells, in hundredths.
template <int dim>
std::multiset<long> exponents_on(const Space<dim> &space, const BoundProblem &problem)
{
  std::multiset<long> found;
  for (const double exponent : corner_exponents(*space.mesh, problem))
    if (std::isfinite(exponent))
      found.insert(std::lround(100 * exponent));
  return found;
}

TEST(Corners, AReentrantCornerHasFourTimesTheExponentOfItsSolution)
{
  // Three cells meet at the corner of the L, where u goes as r^(2/3). The five other corners are right angles.
  const test::Fixture<2>    lshape(problem_on("set File = prm/lshape.geo", grounded));
  const std::multiset<long> found = exponents_on(lshape.uniform(2, 2), *lshape.problem);
  EXPECT_EQ(found.count(267), 3);
  EXPECT_EQ(found.count(267) + found.count(800), found.size());

  const auto                remesher     = Adaptor<2>::create(lshape.coarse, lshape.stated, lshape.problem,
                                                              {.method = AdaptationSettings::Method::hp_anisotropic}, lshape.comm);
  const std::multiset<long> of_triangles = exponents_on(remesher->first_space(), *lshape.problem);
  EXPECT_GE(of_triangles.count(267), 3);
  EXPECT_EQ(of_triangles.count(267) + of_triangles.count(800), of_triangles.size());
}

TEST(Corners, AStepInTheBoundaryValuesIsStrongerThanTheCornerAlone)
{
  const test::Fixture<2> lid(
      problem_on("set Box = 0, 0 : 1, 1", grounded + "subsection Boundary top\nset Value = 1\nend\n"));
  EXPECT_EQ(exponents_on(lid.uniform(1, 2), *lid.problem), (std::multiset<long>{400, 400, 800, 800}));
}

TEST(Corners, MaterialsMatterOnlyWhereTheirInterfaceBends)
{
  // The goal's region is an L too. Its outline has three bends inside the domain, with three cells at each, and two
  // ends on the boundary, with two.
  const test::Fixture<2> lshape(
      problem_on("set File = prm/lshape.geo", grounded + "subsection Region goal\nset Diffusion = 10\nend\n"));
  const std::multiset<long> found = exponents_on(lshape.uniform(1, 2), *lshape.problem);
  // A square inclusion of this ratio has lambda = (2 / pi) acos(9 / 22) = 0.732. The ends meet the boundary at right
  // angles.
  EXPECT_EQ(found.count(296), 3 * 3);
  EXPECT_EQ(found.count(296) + found.count(267) + found.count(800), found.size());
}

TEST(Corners, AJumpInAnExpressionCountsAsMaterialsDo)
{
  // Kellogg's checkerboard, whose solution goes as r^0.1.
  const test::Fixture<2> board(problem_on(
      "set Box = -1, -1 : 1, 1", grounded + "subsection Equation\nset Diffusion = if(x*y > 0, 161.4477, 1)\nend\n"));
  EXPECT_EQ(exponents_on(board.uniform(1, 2), *board.problem).count(40), 4);
}

TEST(Corners, TheLeastExponentDependsOnWhichMaterialHasTheValue)
{
  // For two right angles, from a side with a value to one with a flux, tan(lambda pi / 2)^2 = mu_first / mu_last.
  const double                right = std::numbers::pi / 2;
  const std::array<Sector, 2> sectors{{{right, 1}, {right, 30}}};
  EXPECT_NEAR(least_exponent(sectors, SectorEnds{true, false}), std::atan(std::sqrt(1. / 30)) / right, 0.01);
  EXPECT_NEAR(least_exponent(sectors, SectorEnds{false, true}), std::atan(std::sqrt(30.)) / right, 0.01);
  EXPECT_NEAR(least_exponent(sectors, SectorEnds{false, false}), 1, 0.01);
}

TEST(Corners, EachEndOfAFanHasTheConditionOfItsOwnSide)
{
  // The value is on the side of the poor conductor, so 4 lambda = 4 atan(sqrt(1/30)) / (pi/2) = 0.46, and not 3.5.
  const test::Fixture<2> halves(problem_on("set File = tests/apps/cases/devices/two_halves.geo",
                                           "subsection Region good\nset Diffusion = 30\nend\n"
                                           "subsection Boundary under_poor\nset Value = 0\nend\n"));
  EXPECT_NEAR(*exponents_on(halves.uniform(1, 2), *halves.problem).begin(), 46, 3);
}

TEST(Corners, InThreeDimensionsAreTheEdges)
{
  const test::Fixture<3>    cube(problem_on("set Box = 0, 0, 0 : 1, 1, 1", grounded));
  const Space<3>            space = cube.uniform(1, 1);
  const auto                n     = static_cast<std::size_t>(std::lround(std::cbrt(space.mesh->n_global())));
  const std::multiset<long> found = exponents_on(space, *cube.problem);
  EXPECT_EQ(found.size(), 12 * (n - 2) + 8);
  EXPECT_EQ(found.count(800), found.size());
}

TEST(UnresolvedData, IsLargeForAFrontEvenWhereTheRuleIsRightByChance)
{
  // An odd function has the mean 0 by any symmetric rule, however steep it is.
  const Rule  &rule = gauss_rule(6);
  const Column t    = Column::Map(coordinates(rule).data(), 6) - 0.5;
  EXPECT_GT(unresolved_mean((-(20 * t).square()).exp() * t / t.abs(), rule, 1), 1e-4);
  EXPECT_LT(unresolved_mean(t.sin(), rule, 1), 1e-13);
  EXPECT_EQ(unresolved_mean(Column::Ones(36), rule, 2), 0);
}
} // namespace
} // namespace hpgoal
