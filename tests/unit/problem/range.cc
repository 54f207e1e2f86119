// Where a law stops holding, and what takes its place beyond.
#include <hpgoal/problem/differentiate.h>
#include <hpgoal/problem/range/continued_law.h>
#include <hpgoal/problem/range/law_range.h>

#include <unit/gmock.h>
#include <unit/input/support.h>

namespace hpgoal::test
{
namespace
{
using enum Variable;

/// As {place, whether it is a pole}, or NaN.
std::pair<double, bool> singularity_of(const Function &law, double start, double step)
{
  const auto found = LawSection(law, u, {}).singularity(start, step);
  return found ? std::pair(found->at, found->is_pole) : std::pair<double, bool>(NAN, false);
}

TEST(LawRange, FindsPolesAndEnds)
{
  using testing::DoubleNear, testing::IsNan, testing::Pair;
  EXPECT_THAT(singularity_of(parse_function("u/(1e-3 + u)"), 1, -1), Pair(DoubleNear(-1e-3, 1e-12), true));
  EXPECT_THAT(singularity_of(parse_function("u + 1e-6/(u - 301.5)^2"), 300, 1), Pair(DoubleNear(301.5, 1e-9), true));
  EXPECT_THAT(singularity_of(parse_function("(u - 2)^1.5"), 5, -1), Pair(DoubleNear(2, 1e-12), false));
  EXPECT_THAT(singularity_of(reaction_law([](const Position &, const auto &v) { return v / (0.1 + v); }), 1, -1),
              Pair(DoubleNear(-0.1, 1e-12), true));
  for (const char *regular : {"exp(u)", "u^3", "sin(u - 2)/(u - 2)", "1/(1 + u*u - u)"})
    EXPECT_THAT(singularity_of(parse_function(regular), 0.3, 1), Pair(IsNan(), false)) << regular;
}

TEST(LawRange, FindsWhereAReactionTurns)
{
  const Function square = parse_function("(u - 300)^2"), cube = parse_function("u^3");
  EXPECT_NEAR(LawSection(square, u, {}).turning_point(301, -1, 1).value_or(0), 300, 1e-10);
  EXPECT_FALSE(LawSection(square, u, {}).turning_point(301, 1, 1));
  EXPECT_FALSE(LawSection(cube, u, {}).turning_point(1, -1, 1));
}

TEST(LawRange, ContinuesWithTheTangentOrTheMirrorImage)
{
  const Function law      = parse_function("s*u^1.5");
  const Function straight = continued(law, u, {1, 4}, Continuation::tangent),
                 mirrored = continued(law, u, {0, INFINITY}, Continuation::mirror);
  EXPECT_EQ(at(straight, {{u, 2}, {s, 3}}), at(law, {{u, 2}, {s, 3}}));
  EXPECT_DOUBLE_EQ(at(straight, {{u, 6}, {s, 2}}), 2 * (8 + 3 * 2));
  EXPECT_DOUBLE_EQ(at(straight, {{u, 6}, {s, 2}}, u), 2 * 3);
  EXPECT_DOUBLE_EQ(at(straight, {{u, 6}, {s, 2}}, s), 8 + 3 * 2);
  EXPECT_DOUBLE_EQ(at(mirrored, {{u, -4}, {s, 1}}), 8);
  EXPECT_DOUBLE_EQ(at(mirrored, {{u, -4}, {s, 1}}, u), -3);
}
} // namespace
} // namespace hpgoal::test
