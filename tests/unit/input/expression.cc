// Expressions against C++, their derivatives against differences, and their bounds against samples.
#include <hpgoal/input/expression/scope.h>

#include <fmt/format.h>
#include <unit/gmock.h>
#include <unit/input/support.h>

#include <cmath>
#include <numbers>

namespace hpgoal::test
{
namespace
{
using enum Variable;
using testing::HasSubstr;

Function parse(const std::string &text, const std::string &definitions = "")
{
  return expression::Scope({definitions}).function("Source", {text, {"a.prm", 3}}, all_variables);
}

Interval enclose(const Function &function, const std::map<Variable, Interval> &ranges)
{
  Intervals box{};
  for (const auto &[variable, range] : ranges)
    box[static_cast<std::size_t>(variable)] = range;
  return function->enclose(box).value_or(Interval{NAN, NAN});
}

/// Each function of one argument, with a point inside its domain.
const std::vector<std::tuple<std::string, double, double>> functions{{"sqrt", 0.7, std::sqrt(0.7)},
                                                                     {"cbrt", -0.7, std::cbrt(-0.7)},
                                                                     {"exp", 0.7, std::exp(0.7)},
                                                                     {"expm1", 0.7, std::expm1(0.7)},
                                                                     {"log", 0.7, std::log(0.7)},
                                                                     {"ln", 0.7, std::log(0.7)},
                                                                     {"log1p", 0.7, std::log1p(0.7)},
                                                                     {"log2", 0.7, std::log2(0.7)},
                                                                     {"log10", 0.7, std::log10(0.7)},
                                                                     {"sin", 0.7, std::sin(0.7)},
                                                                     {"cos", 0.7, std::cos(0.7)},
                                                                     {"tan", 0.7, std::tan(0.7)},
                                                                     {"cot", 0.7, 1 / std::tan(0.7)},
                                                                     {"sec", 0.7, 1 / std::cos(0.7)},
                                                                     {"csc", 0.7, 1 / std::sin(0.7)},
                                                                     {"asin", 0.7, std::asin(0.7)},
                                                                     {"acos", 0.7, std::acos(0.7)},
                                                                     {"atan", 0.7, std::atan(0.7)},
                                                                     {"sinh", 0.7, std::sinh(0.7)},
                                                                     {"cosh", 0.7, std::cosh(0.7)},
                                                                     {"tanh", 0.7, std::tanh(0.7)},
                                                                     {"coth", 0.7, 1 / std::tanh(0.7)},
                                                                     {"sech", 0.7, 1 / std::cosh(0.7)},
                                                                     {"asinh", 0.7, std::asinh(0.7)},
                                                                     {"acosh", 1.7, std::acosh(1.7)},
                                                                     {"atanh", 0.7, std::atanh(0.7)},
                                                                     {"erf", 0.7, std::erf(0.7)},
                                                                     {"erfc", 0.7, std::erfc(0.7)},
                                                                     {"abs", -0.7, 0.7},
                                                                     {"sign", -0.7, -1},
                                                                     {"floor", -0.7, -1},
                                                                     {"ceil", 0.7, 1}};

std::string random_expression(int depth)
{
  if (depth == 0)
    return one_of({"u", "s", "x", "u", "0.5", "2", "1", "0"});
  const std::string a = random_expression(depth - 1);
  if (pick(3) == 0)
    return fmt::format("{}({})", std::get<0>(functions[pick(static_cast<int>(functions.size()))]), a);
  const std::string form =
      one_of({"({0} + {1})", "({0} - {1})", "({0}*{1})", "({0}/{1})", "({0})^{1}", "({0})^3", "({0})^-2", "({0})^1.5",
              "({0})^0.3", "min({0}, {1})", "max({0}, {1})", "atan2({0}, {1})", "(-{0})", "if({0} < {1}, {0}, x)",
              "if({0} >= {1} || x == {0}, 1, {1})", "mod({0}, {1})"});
  return fmt::format(fmt::runtime(form), a, random_expression(pick(depth)));
}

void expect_derivatives_match_differences(const Function &f, const Point &point)
{
  const auto difference = [&](Variable by, Variable of) {
    Point ahead = point, behind = point;
    ahead[by] += 1e-6;
    behind[by] -= 1e-6;
    return (at(f, ahead, of) - at(f, behind, of)) / 2e-6;
  };
  for (const Variable first : {u, s})
    for (const Variable second : {none, u, s})
      {
        const double expected = difference(first, second);
        EXPECT_NEAR(at(f, point, first, second), expected, 1e-7 * (1 + std::abs(expected)));
      }
}

TEST(Expression, FollowsTheRulesOfArithmetic)
{
  const std::vector<std::pair<std::string, double>> cases{{"-x^2", -9},
                                                          {"2^x^2", 512},
                                                          {"2^-x", 0.125},
                                                          {"x**2", 9},
                                                          {"12/x/2", 2},
                                                          {"1 - x - 1", -3},
                                                          {"1 + 2*x", 7},
                                                          {"--x", 3},
                                                          {".5 + 5. + 1E+1 + 2e-1", 15.7},
                                                          {"1 < x < 2", 0},
                                                          {"1 < x <= 3", 1},
                                                          {"x > 2 && x != 3", 0},
                                                          {"x >= 4 || x == 3", 1},
                                                          {"!(x < 1)", 1},
                                                          {"if(x - 3, 1, 2)", 2},
                                                          {"max(1,x)", 3},
                                                          {"min(5, 4, x)", 3},
                                                          {"hypot(x, 4)", 5},
                                                          {"mod(-x, 2)", 1},
                                                          {"pow(-x, 3)", -27},
                                                          {"(x + 1)^-1.5", 0.125},
                                                          {"2 × x² − 1", 17},
                                                          {"\"x\"", 3},
                                                          {"atan2(x, 0) - pi/2", 0}};
  for (const auto &[text, value] : cases)
    EXPECT_NEAR(at(parse(text), {{x, 3}}), value, 1e-13) << text;
}

TEST(Expression, DefinitionsBuildOnEachOtherAndShadowAllButTheReservedNames)
{
  EXPECT_EQ(at(parse("mu*exp + exp(0) + α", "mu = 2; exp = mu*x; α = 10;"), {{x, 3}, {mu, 100}}), 23);
  EXPECT_THAT(refusal([] { parse("1", "s = 2"); }), HasSubstr("\"s\" cannot be defined"));
  EXPECT_THAT(refusal([] { parse("1", "a = b; b = 1"); }), HasSubstr("\"b\" is not defined"));
  EXPECT_THAT(refusal([] { parse("1", "a = 1; a = 2"); }), HasSubstr("defined twice"));
  EXPECT_THAT(refusal([] { parse("1", "f(t) = t"); }), HasSubstr("takes no arguments"));
}

TEST(Expression, EveryFunctionHasItsValueAndDerivatives)
{
  for (const auto &[name, argument, value] : functions)
    {
      SCOPED_TRACE(name);
      const Function f = parse(name + "(u*s)");
      EXPECT_NEAR(at(f, {{u, argument}, {s, 1}}), value, 2e-15);
      expect_derivatives_match_differences(f, {{u, argument}, {s, 1.1}});
    }
  for (const std::string text :
       {"u^s", "2^u", "u/s", "u^-3*s^2.5", "(1 + u*s)^-0.4", "atan2(u, s^2)", "min(u^2, s)", "max(u^2, u*s)",
        "if(u < s, u^3/3, s)", "log(1 + u*s)", "(1 - exp(-u*s))/s", "hypot(u, s)"})
    {
      SCOPED_TRACE(text);
      expect_derivatives_match_differences(parse(text), {{u, 0.7}, {s, 1.3}});
    }
}

TEST(Expression, IsSafeAtZeroAndInTheBranchNotTaken)
{
  using Expected = std::array<double, 3>;
  for (const auto &[text, expected] :
       std::vector<std::pair<std::string, Expected>>{{"1 + s^2", {1, 0, 2}},
                                                     {"s^1.5", {0, 0, 0}},
                                                     {"s*sqrt(s)", {0, 0, 0}},
                                                     {"(s^2)^0.75", {0, 0, 0}},
                                                     {"exp(-1/s^2)", {0, 0, 0}},
                                                     {"s*log(s)", {0, 0, 0}},
                                                     {"tanh(2*s)/s", {2, 0, 0}},
                                                     {"5/s*(1 - exp(-3*s))", {15, 0, 0}},
                                                     {"if(s > 1, sqrt(s - 1)/s, 3*s)", {0, 3, 0}}})
    {
      const Function        f    = parse(text);
      const double          zero = 0;
      std::array<double, 3> found{};
      Batch                 batch{1};
      batch[s] = &zero;
      f->evaluate(batch, std::array{Request{&found[0]}, Request{&found[1], s}, Request{&found[2], s, s}});
      EXPECT_THAT(found, testing::Pointwise(testing::DoubleNear(1e-13), expected)) << text;
    }
  EXPECT_DOUBLE_EQ(at(parse("u*tanh(s)/s"), {{u, 3}}), 3);
  EXPECT_EQ(at(parse("sqrt(max(u, 0))"), {{u, -1}}, u), 0);
}

TEST(Expression, WhatIsNoNumberIsNotHidden)
{
  for (const std::string text :
       {"sqrt(u - 1)", "max(sqrt(u - 1), 0)", "min(0, log(u - 1))", "tanh(s)/s^2", "1/s", "s + sqrt(u - 1)"})
    EXPECT_FALSE(std::isfinite(at(parse(text), {}))) << text;
}

TEST(Expression, KnowsWhatItDependsOn)
{
  const Function f = parse("x*u + off*s^2 + if(off > 0, ux, 1)", "off = 0");
  EXPECT_TRUE(f->depends_on(x) && f->depends_on(u));
  EXPECT_FALSE(f->depends_on(y) || f->depends_on(s) || f->depends_on(ux));
  EXPECT_EQ(parse("1/(4e-7*pi)").constant(), 1 / (4e-7 * std::numbers::pi));
  for (const std::string linear : {"-7*(u - 20)", "u/(1 + x^2)", "if(x < 1, u, 2*u)", "u*s"})
    EXPECT_FALSE(parse(linear)->has_second_derivative(u, u)) << linear;
  for (const std::string curved : {"u*u", "1/u", "abs(u)", "max(u, 0)", "if(u > 0, 1, 0)", "floor(u)"})
    EXPECT_TRUE(parse(curved)->has_second_derivative(u, u)) << curved;
  EXPECT_TRUE(parse("u*s")->has_second_derivative(s, u));
  EXPECT_FALSE(parse("u^2 + s^2")->has_second_derivative(u, s));
}

TEST(Expression, APointGetsTheSameBitsAnywhereInABatch)
{
  const Function      f = parse("(1 + u^2)^0.3*exp(-u)*sin(u)");
  std::vector<double> us(301), values(us.size()), slopes(us.size());
  for (std::size_t q = 0; q < us.size(); ++q)
    us[q] = 0.01 * q;
  Batch batch{us.size()};
  batch[u] = us.data();
  f->evaluate(batch, std::array{Request{slopes.data(), u}, Request{values.data()}});
  for (std::size_t q = 0; q < us.size(); ++q)
    {
      EXPECT_EQ(values[q], at(f, {{u, us[q]}}));
      EXPECT_EQ(slopes[q], at(f, {{u, us[q]}}, u));
    }
}

TEST(Expression, BoundsFindPeaksAndJumps)
{
  const Function peak = parse("exp(-((x - 0.3)^2 + (y - 0.6)*(y - 0.6))/1e-4)");
  EXPECT_NEAR(enclose(peak, {{x, {0, 1}}, {y, {0, 1}}}).upper, 1, 1e-13);
  EXPECT_NEAR(enclose(peak, {{x, {0.32, 1}}, {y, {0, 1}}}).upper, std::exp(-4), 1e-13);
  const Function step = parse("if(x < 1/3, 1, 0)");
  EXPECT_THAT(enclose(step, {{x, {0, 0.33}}}), testing::FieldsAre(1, 1));
  EXPECT_THAT(enclose(step, {{x, {0.33, 0.34}}}), testing::FieldsAre(0, 1));
  EXPECT_THAT(enclose(step, {{x, {1. / 3, 1}}}), testing::FieldsAre(0, 0));
}

TEST(Expression, BoundsHoldEverySample)
{
  EXPECT_TRUE(rc::check([] {
    for (int repeat = 0; repeat < 10; ++repeat)
      {
        const std::string text = random_expression(3);
        Function          f;
        if (refusal([&] { f = parse(text); }) != "accepted")
          continue;
        std::map<Variable, Interval> box;
        for (const Variable variable : {x, u, s})
          {
            const double lower = (pick(17) - (variable == s ? -1 : 8)) / 4.;
            box[variable]      = {lower, lower + pick(9) / 4.};
          }
        const Interval bounds = enclose(f, box);
        for (int sample = 0; sample < 10; ++sample)
          {
            // Off the round numbers, at which a division by -0 may land on the far side of a pole.
            Point point;
            for (const auto &[variable, range] : box)
              point[variable] = range.lower + (range.upper - range.lower) * (1 + pick(1008)) / 1009;
            const double value = at(f, point);
            RC_LOG() << text << " = " << value << " in " << bounds.lower << ", " << bounds.upper << '\n';
            RC_ASSERT(!std::isfinite(value) || (bounds.lower <= value && value <= bounds.upper));
          }
      }
  }));
}

TEST(Expression, MistakesAreNamed)
{
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"1,5", "a.prm:3: Cannot read \"Source\" = \"1,5\". A comma"},
      {"2*(1,5)", "decimal point"},
      {"if(x < 0,5, 1, 0)", "decimal point"},
      {"max(0,5, u)", "decimal point"},
      {"sqrt(2,5)", "decimal point"},
      {"kappa*x", "\"kappa\" is not defined"},
      {"Pi", "Did you mean \"pi\"?"},
      {"Sin(x)", "Did you mean \"sin\"?"},
      {"e^x", "exp(1)"},
      {"2x", "operator is missing before \"x\""},
      {"x(1 - x)", "x*(...)"},
      {"sin", "sin(...)"},
      {"(1 + x", "never closed"},
      {"1 + x)", "closes nothing"},
      {"1 +", "It ends"},
      {"x = 1", "=="},
      {"x < 1 ? 2 : 3", "if(condition"},
      {"|u|", "abs"},
      {"atan2(1)", "takes 2 arguments"},
      {"1e999", "range"},
      {"1/0", "not a finite number"},
      {std::string(201, '(') + "1" + std::string(201, ')'), "more than 200 deep"},
      {std::string(5000, '-') + "1", "more than 200 deep"},
      {std::string(100001, '1'), "100000 characters"}};
  for (const auto &mistake : mistakes)
    EXPECT_THAT(refusal([&] { parse(mistake.first); }), HasSubstr(mistake.second));
}

TEST(Expression, LongChainsCostNoStackAndDoublingNoMemory)
{
  std::string definitions = "a0 = u";
  for (int k = 1; k <= 1000; ++k)
    definitions += fmt::format("; a{} = a{} + a{}", k, k - 1, k - 1);
  EXPECT_EQ(at(parse("a1000", definitions), {{u, 1}}, u), std::ldexp(1., 1000));

  std::string sum = "u";
  for (int k = 0; k < 26000; ++k)
    sum += "+u";
  EXPECT_THAT(refusal([&] { parse("a" + sum.substr(1), "a = " + sum); }), HasSubstr("limit of 50000 operations"));
}

TEST(Expression, DamagedTextIsRefusedOrWorks)
{
  EXPECT_TRUE(rc::check([] {
    const std::string text = damaged(random_expression(3), {"(", ")", ",", "^", "e", "1e", "."}) + "+ x";
    Function          f;
    if (const std::string message = refusal([&] { f = parse(text); }); message != "accepted")
      RC_ASSERT(message.starts_with("a.prm:3: "));
    else
      RC_ASSERT(f->depends_on(u) || at(f, {{s, 1}}, u) == 0);
  }));
}
} // namespace
} // namespace hpgoal::test
