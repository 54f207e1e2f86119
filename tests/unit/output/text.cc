// Numbers and names as people and programs read them.
#include <hpgoal/output/escape.h>
#include <hpgoal/output/records.h>
#include <hpgoal/output/rounding.h>
#include <hpgoal/output/tables.h>

#include <unit/gmock.h>

#include <cmath>
#include <random>

namespace hpgoal
{
namespace
{
using testing::HasSubstr;

Result with_goal(const GoalResult &goal)
{
  return {.levels = {{.cells = 4, .dofs = 36, .goals = {goal}}}};
}

TEST(Rounding, ThePrintedIntervalContainsTheComputedOneAndIsBarelyWider)
{
  std::mt19937                           random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 5000; ++trial)
    {
      const double      value = uniform(random) * std::pow(10, 20 * uniform(random));
      const double      bar   = std::abs(value) * std::pow(10, 8 * uniform(random) - 6);
      const RoundedGoal text  = rounded({.value = value, .error_bar = bar});
      const long double shift = std::abs(std::stold(text.value) - value);
      ASSERT_GE(std::stold(text.error_bar), bar + shift) << text.value << " ± " << text.error_bar;
      ASSERT_LE(std::stold(text.error_bar), 1.25 * bar) << text.value << " ± " << text.error_bar;
    }
}

TEST(Rounding, ABarWithinTheToleranceIsPrintedWithinIt)
{
  EXPECT_LE(std::stod(rounded({.value = 0.123456789, .error_bar = 0.9999e-4, .tolerance = 1e-4}).error_bar), 1e-4);
}

TEST(Rounding, ValueAndBarEndAtTheSamePlaceAndShareTheirExponent)
{
  const auto shown = [](double value, double bar) {
    const RoundedGoal text = rounded({.value = value, .error_bar = bar});
    return text.value + " ± " + text.error_bar;
  };
  EXPECT_EQ(shown(600105.1, 11.5), "600105 ± 12");
  EXPECT_EQ(shown(-6001051, 115), "-6001050 ± 120");
  EXPECT_EQ(shown(18.2537565, 9.95e-7), "18.25375650 ± 0.00000100");
  EXPECT_EQ(shown(0.99999, 0.0105), "1.000 ± 0.011");
  EXPECT_EQ(shown(42.3456e-12, 1.15e-15), "42.3456e-12 ± 0.0012e-12");
  EXPECT_EQ(shown(2.5e10, 1.15e7), "25.000e9 ± 0.012e9");
  EXPECT_EQ(shown(0.280006165179, 1.05e-11), "0.280006165179 ± 1.1e-11");
  EXPECT_EQ(shown(1e-9, 0.0105), "0.000 ± 0.011");
  EXPECT_EQ(shown(0, 1150), "0 ± 1200");
}

TEST(ClosingLines, SayWhatCanBeReliedOn)
{
  EXPECT_EQ(
      closing_lines(with_goal({.name = "J", .value = 3.14159265, .error_bar = 1.23e-4, .tolerance = 1e-3}), {"J"}),
      "J = 3.14159 ± 0.00013\n");
  EXPECT_THAT(closing_lines(with_goal({.name = "J", .value = 1, .error_bar = 0.1, .tolerance = 1e-3}), {"J"}),
              HasSubstr("not met"));
  EXPECT_THAT(closing_lines(with_goal({.name = "J", .value = 1}), {"J"}), HasSubstr("no error bar"));
  EXPECT_THAT(closing_lines({}, {"J"}), HasSubstr("no value"));
}

TEST(Records, HoldAllDigitsAndLeaveOutWhatIsUnknown)
{
  const Result result = with_goal({.name = "a, b", .value = 0.1, .eta = {0.5, 0.25}, .reference_value = 1.6});
  EXPECT_THAT(
      convergence_csv(result),
      HasSubstr("\n0,\"a, b\",4,36,0.10000000000000001,0.75,0.5,0.25,0,0,0,,1.5,0.5,0,0,0,0.10000000000000001,,\n"));
  EXPECT_THAT(result_json(result, {"a, b"}),
              HasSubstr(R"("value": 0.10000000000000001, "estimate": 0.75, "error_bar": null)"));
}

TEST(Records, AValueThatIsNotANumberIsNullAndNotConverged)
{
  const Result result = with_goal({.name = "J", .value = std::nan(""), .error_bar = 0, .tolerance = 1});
  EXPECT_THAT(result_json(result, {"J"}), HasSubstr(R"("J": {"converged": false, "value": null)"));
}

TEST(Escape, NamesStayText)
{
  EXPECT_EQ(json_string("</script>\"\xff"), "\"\\u003c/script>\\\"\xef\xbf\xbd\"");
  EXPECT_EQ(xml_text("<a b=\"c\">&"), "&lt;a b=&quot;c&quot;&gt;&amp;");
  EXPECT_EQ(csv_field("=1+1"), "'=1+1");
  EXPECT_EQ(csv_field("5\" pipe"), "\"5\"\" pipe\"");
}
} // namespace
} // namespace hpgoal
