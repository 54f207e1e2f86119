// Tables as functions: their rows as people save them, and their values, slopes and bounds.
#include <hpgoal/input/expression/scope.h>
#include <hpgoal/input/expression/tabulated.h>
#include <hpgoal/input/two_columns.h>

#include <unit/gmock.h>
#include <unit/input/support.h>

namespace hpgoal::test
{
namespace
{
using expression::Tabulated;
using Rows = std::vector<std::array<double, 2>>;

/// It rises to a peak, falls, and ends level.
const Rows peaked{{-1, 2}, {0, 2.1}, {0.5, 7}, {3, 1}, {4, 1}};

Function with_table(const std::string &text, const Rows &rows, Tabulated::Interpolation interpolation)
{
  expression::Scope scope({"twice = 2*k(u)"}, {{"k", Tabulated::number_of({rows, interpolation})}});
  return scope.function("Source", {text, {"a.prm", 3}}, all_variables);
}

TEST(Table, IsLinearBetweenItsRowsAndConstantBeyond)
{
  const Function f = with_table("twice + k(0.25)", peaked, Tabulated::Interpolation::linear);
  for (const auto &[u, value, slope] : {std::array{-9., 2., 0.}, {0.1, 3.08, 9.8}, {1., 5.8, -2.4}, {1e300, 1., 0.}})
    {
      EXPECT_NEAR(at(f, {{Variable::u, u}}), 2 * value + 4.55, 1e-14);
      EXPECT_NEAR(at(f, {{Variable::u, u}}, Variable::u), 2 * slope, 1e-13);
    }
  EXPECT_TRUE(f->has_second_derivative(Variable::u, Variable::u));
  EXPECT_EQ(f->switches().size(), peaked.size());
}

TEST(Table, SmoothHasAContinuousSlopeAndStaysBetweenItsRows)
{
  const Function f     = with_table("k(u)", peaked, Tabulated::Interpolation::smooth);
  const auto     value = [&](double u) { return at(f, {{Variable::u, u}}); };
  const auto     slope = [&](double u) { return at(f, {{Variable::u, u}}, Variable::u); };
  for (std::size_t k = 1; k < peaked.size(); ++k)
    {
      const auto [from, first] = peaked[k - 1];
      const auto [to, last]    = peaked[k];
      EXPECT_NEAR(value(to - 1e-14), last, 1e-12);
      EXPECT_NEAR(slope(to - 1e-12), slope(to + 1e-12), 1e-9);
      for (int step = 1; step < 20; ++step)
        {
          const double u = std::lerp(from, to, step / 20.);
          EXPECT_GE(slope(u) * (last - first), 0);
          EXPECT_NEAR(slope(u), (value(u + 1e-6) - value(u - 1e-6)) / 2e-6, 1e-7);
        }
    }
  EXPECT_NEAR(at(with_table("k(u)", {{0, 1}, {1, 3}, {5, 11}}, Tabulated::Interpolation::smooth), {{Variable::u, 2}}),
              5, 1e-14);
}

TEST(Table, BoundsHoldItsValues)
{
  for (const auto interpolation : {Tabulated::Interpolation::linear, Tabulated::Interpolation::smooth})
    {
      const Tabulated table(peaked, interpolation);
      EXPECT_TRUE(rc::check([&] {
        const double   lower = -2 + pick(700) / 100., width = pick(300) / 100.;
        const Interval range = table.range({lower, lower + width});
        const double   value = table(lower + width * pick(11) / 10);
        RC_ASSERT((range.lower <= value && value <= range.upper));
      }));
      const Interval all = table.range({-INFINITY, INFINITY});
      EXPECT_NEAR(all.lower, 1, 1e-12);
      EXPECT_NEAR(all.upper, 7, 1e-12);
    }
}

TEST(Table, IsReadAsPeopleSaveIt)
{
  const Rows rows{{20, 1.5}, {100, 2.25}, {300, 4}};
  for (const char *text : {"20 1.5\n100 2.25\n300 4", "20, 1.5,\n100, 2.25,\n300, 4,\n",
                           "304 steel\nT [\xB0"
                           "C];k\n300;4\n20;1,5\n100;2,25\n100;2,25\n\nDensity;7900\n",
                           "# measured\n\"T\",\"k\"\n\"20\",\"1.5\"\n100,2.25,\n300,4\n"})
    EXPECT_TRUE(rc::check([&] { RC_ASSERT(table::read_two_columns(saved_somehow(text), "k.csv") == rows); })) << text;
}

TEST(Table, NoRowVanishesInSilence)
{
  const auto complaint = [](const char *text) { return refusal([&] { table::read_two_columns(text, "k.csv"); }); };
  EXPECT_THAT(complaint("1,2\n2,x\n3,4\n"), testing::StartsWith("k.csv:2: Cannot read two numbers"));
  EXPECT_THAT(complaint("1,x\n2,3\n3,4\n"), testing::StartsWith("k.csv:1: Cannot read two numbers"));
  EXPECT_THAT(complaint("T,k\nn/a,2\n2,3\n3,4\n"), testing::StartsWith("k.csv:2: Cannot read two numbers"));
  EXPECT_THAT(complaint("1,2\nx,3\n3,4\n"), testing::StartsWith("k.csv:2: Cannot read two numbers"));
  EXPECT_THAT(complaint("1,2\n3,4\n1,5\n"), testing::HasSubstr("another value in line 1"));
  EXPECT_THAT(complaint("1 2 3\n4 5 6\n"), testing::HasSubstr("has 3 numbers"));
  EXPECT_THAT(complaint("T,k\n1,2\n"), testing::HasSubstr("fewer than two rows"));
}
} // namespace
} // namespace hpgoal::test
