// Laws in C++ agree with the same laws as expressions, whose derivatives are taken in another way.
#include <hpgoal/problem/differentiate.h>

#include <unit/gmock.h>
#include <unit/input/support.h>

namespace hpgoal::test
{
namespace
{
using enum Variable;

/// Compares what they depend on, and all derivatives, asked for in one call.
void expect_same(const Function &coded, const std::string &text, Point point)
{
  SCOPED_TRACE(text);
  const Function parsed = parse_function(text);
  Batch          batch{1};
  for (std::size_t v = 0; v < n_variables; ++v)
    batch.columns[v] = &point[static_cast<Variable>(v)];

  std::array<double, 64> values{};
  std::vector<Request>   requests{{values.data()}};
  for (const Variable first : {u, s, ux, uy, mu, flux, stored_energy})
    {
      EXPECT_EQ(coded->depends_on(first), parsed->depends_on(first));
      for (const Variable second : {none, u, s, uy, mu})
        requests.push_back({&values[requests.size()], first, second});
    }
  coded->evaluate(batch, requests);
  for (const auto &[out, first, second] : requests)
    EXPECT_NEAR(*out, at(parsed, point, first, second), 1e-13 * (1 + std::abs(*out)));
}

TEST(Differentiate, AgreesWithExpressions)
{
  const Point point{{x, -0.3}, {y, 0.4}, {u, 0.7}, {s, 1.2}, {ux, 0.5}, {uy, -0.8}, {mu, 2}};
  expect_same(of_position([](const Position &p) { return abs(p.x) + p.y; }), "abs(x) + y", point);
  expect_same(reaction_law([](const Position &p, const auto &v) { return p.x * pow(v, 3); }), "x*u^3", point);
  expect_same(diffusion_law([](const Position &, const auto &v, const auto &t) {
                const auto held = 1 + v * t;
                return pow(held, -0.4) + pow(2, t) * sqrt(v) / max(t, 1) - atan2(v, t) + exp(-t * t);
              }),
              "(1 + u*s)^-0.4 + 2^s*sqrt(u)/max(s, 1) - atan2(u, s) + exp(-s^2)", point);
  expect_same(goal_integrand([](const Position &, const auto &state) {
                return state.mu * state.s * state.s + state.u * state.uy;
              }),
              "mu*s^2 + u*uy", point);
}

TEST(Differentiate, BranchesWorkAndZeroIsSafe)
{
  const Function law = diffusion_law([](const Position &, const auto &v, const auto &t) {
    if (v > 100)
      return 2 * t;
    return pow(t, 2) + pow(t, 1.5) + sqrt(t);
  });
  for (const Point &point : {Point{{u, 200}, {s, 2}}, Point{{s, 2}}, Point{}})
    expect_same(law, "if(u > 100, 2*s, s^2 + s^1.5 + sqrt(s))", point);
}

TEST(Differentiate, FindsWhatIsLinear)
{
  const Function goal =
      goal_integrand([](const Position &p, const auto &state) { return -p.x * state.uy / 2 + state.u * state.u; });
  EXPECT_FALSE(goal->has_second_derivative(uy, uy));
  EXPECT_TRUE(goal->has_second_derivative(u, u));
}

TEST(Differentiate, AUseThatTheTrialsMissedStopsTheRunUnlessListed)
{
  const auto     hidden   = [](const Position &p, const auto &v) { return p.x == 0.123 ? v * v : 1; };
  const Function unlisted = reaction_law(hidden), listed = reaction_law(hidden, {{x, u}});
  EXPECT_THROW(at(unlisted, {{x, 0.123}}), SolveError);
  EXPECT_EQ(at(listed, {{x, 0.123}, {u, 3}}, u), 6);
  EXPECT_FALSE(listed->depends_on(y));
}
} // namespace
} // namespace hpgoal::test
