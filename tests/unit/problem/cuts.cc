// Integrals over cut cells, against closed forms.
#include <hpgoal/problem/cuts/cut_values.h>
#include <hpgoal/problem/differentiate.h>

#include <fmt/format.h>
#include <unit/gmock.h>
#include <unit/input/support.h>

#include <numbers>

namespace hpgoal::test
{
namespace
{
using std::numbers::pi;

/// The Gauss points of the unit interval, square or cube, with u = x + y^2.
class UnitCell
{
public:
  UnitCell(int dim, int n) : x(Columns::Zero(static_cast<Index>(std::pow(n, dim)), 3)), weights(Column::Ones(x.rows()))
  {
    lattice = {&gauss_rule(n), dim, &weights};
    for (Index q = 0; q < x.rows(); ++q)
      for (Index d = 0, rest = q; d < dim; ++d, rest /= n)
        {
          x(q, d) = lattice.rule->point(rest % n)[0];
          weights[q] *= lattice.rule->weight(rest % n);
        }
    u = x.col(0) + x.col(1).square();
  }

  /// Of the function, or its derivative, times x^power.
  double integral(const std::string &text, int power = 0, Variable by = Variable::none) const
  {
    Batch batch{static_cast<std::size_t>(x.rows())};
    for (int d = 0; d < 3; ++d)
      batch[component(Variable::x, d)] = &x(0, d);
    batch[Variable::u] = u.data();
    Column        values(x.rows());
    const Request request{values.data(), by};
    evaluate_for_integrals(parse_function(text), batch, {&request, 1}, lattice);
    return (weights * values * x.col(0).pow(power)).sum();
  }

private:
  Columns           x;
  Column            weights, u;
  QuadratureLattice lattice;
};

TEST(CutCell, IntegratesPiecewisePolynomialsExactly)
{
  EXPECT_NEAR(UnitCell(1, 5).integral("if(x > 0.3, 1, 0)", 4), (1 - std::pow(0.3, 5)) / 5, 1e-14);
  EXPECT_NEAR(UnitCell(1, 14).integral("floor(3*x + 0.2)"), 1.2, 1e-6);
  EXPECT_NEAR(UnitCell(2, 5).integral("if(x + y < 0.7, 1, 0)", 2), std::pow(0.7, 4) / 12, 1e-14);
  EXPECT_NEAR(UnitCell(2, 5).integral("if(x > 0.3 && y < 0.6, y, 0)"), 0.7 * 0.18, 1e-14);
  EXPECT_NEAR(UnitCell(2, 5).integral("abs(x - 0.3)"), (0.09 + 0.49) / 2, 1e-14);
  EXPECT_NEAR(UnitCell(3, 5).integral("if(x + y + z < 0.9, 1, 0)", 1), std::pow(0.9, 4) / 24, 1e-14);
}

TEST(CutCell, FindsIslandsBetweenItsPoints)
{
  for (const double radius : {0.3, 0.01})
    EXPECT_NEAR(UnitCell(2, 8).integral(fmt::format("if((x - 0.47)^2 + (y - 0.52)^2 < {}^2, 1, 0)", radius)) /
                    (pi * radius * radius),
                1, 1e-6);
  EXPECT_NEAR(UnitCell(3, 6).integral("if(x^2 + y^2 + z^2 < 0.64, 1, 0)"), pi * 0.512 / 6, 1e-6);
}

TEST(CutCell, DifferentiatesTheMotionOfAJump)
{
  // The area in which x + y^2 < c is 2/3 c^1.5. Raising u by one lowers c by one.
  const UnitCell cell(2, 10);
  EXPECT_NEAR(cell.integral("if(u < 0.5, 3, 0)"), 2 * std::pow(0.5, 1.5), 1e-10);
  EXPECT_NEAR(cell.integral("if(u < 0.5, 3, 0)", 0, Variable::u), -3 * std::sqrt(0.5), 1e-7);
  EXPECT_NEAR(cell.integral("max(0.5 - u, 0)", 0, Variable::u), -2 * std::pow(0.5, 1.5) / 3, 1e-7);
}

TEST(CutCell, TellsStepsFromKinks)
{
  EXPECT_TRUE(has_step_in_u(parse_function("if(u > 300, 2, 1)")));
  EXPECT_TRUE(has_step_in_u(parse_function("1 + 1e-3*sign(u)")));
  EXPECT_FALSE(has_step_in_u(parse_function("if(u > 300, 1 + (u - 300)/100, 1)")));
  EXPECT_FALSE(has_step_in_u(parse_function("u*abs(u)")));
  EXPECT_FALSE(has_step_in_u(parse_function("if(x > 0.5, u, 0)")));
}
} // namespace
} // namespace hpgoal::test
