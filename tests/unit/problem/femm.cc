// The parts of the reader of FEMM's models that no whole run pins down.
#include <hpgoal/problem/femm/drawing.h>
#include <hpgoal/problem/femm/spline.h>

#include <gtest/gtest.h>

#include <numbers>

namespace hpgoal::femm
{
namespace
{
constexpr double pi = std::numbers::pi;

/// H, its slope and its integral.
std::array<double, 3> curve_at(const Function &law, double b)
{
  double mu = 0, slope = 0, energy = 0;
  Batch  batch{1};
  batch[Variable::s] = &b;
  law->evaluate(batch, std::array{Request{&mu}, Request{&slope, Variable::s}});
  law->stored_energy(batch, &energy);
  return {mu * b, mu + b * slope, energy};
}

TEST(FemmSpline, SmoothsATableAsFemmDoes)
{
  const Function law = spline_reluctivity({.rows = {{0, 0}, {1, 200}, {1.4, 1000}, {1.6, 8000}, {2, 60000}}}, 1);
  EXPECT_NEAR(curve_at(law, 1.5)[0], 18071.1752, 1e-4);
  EXPECT_NEAR(curve_at(law, 2.5)[0], 111425.497, 1e-3);
  for (const double b : {0.1, 0.9, 1.5, 1.9, 3.})
    {
      const auto [h, slope, energy]     = curve_at(law, b);
      const std::array<double, 3> below = curve_at(law, b - 1e-6), above = curve_at(law, b + 1e-6);
      EXPECT_NEAR((above[0] - below[0]) / 2e-6, slope, 1e-7 * slope) << b;
      EXPECT_NEAR((above[2] - below[2]) / 2e-6, h, 1e-7 * h) << b;
    }
}

TEST(FemmCurve, GivesTheIntegralsOverADisc)
{
  // The integral of 1/x over a disc of radius a about x = c is 2 pi (c - sqrt(c^2 - a^2)).
  const Curve upper({5, 0}, {0.002, 0}, pi), lower({0.002, 0}, {5, 0}, pi);
  EXPECT_NEAR(upper.area_term({7, 3}) + lower.area_term({7, 3}), pi * 2.499 * 2.499, 1e-13);
  EXPECT_NEAR(upper.inverse_radius_term() + lower.inverse_radius_term(), 2 * pi * (2.501 - 0.1), 1e-11);
}

TEST(FemmDrawing, FindsAFaceWhoseIslandTouchesItsRim)
{
  // A circle of two arcs within a square, tangent at (0, 1), and a loose line. The circle's centre is on its chord.
  File file(
      "[NumPoints] = 8\n0 0\n4 0\n4 4\n0 4\n0 1\n1 1\n3 2\n3 3\n"
      "[NumSegments] = 5\n0 1\n1 2\n2 3\n3 0\n6 7\n[NumArcSegments] = 2\n4 5 180\n5 4 180\n[NumBlockLabels] = 0\n",
      "square.fem");
  tidy(file);
  const Drawing drawing(file);
  ASSERT_EQ(drawing.faces.size(), 2);
  EXPECT_NEAR(drawing.faces[0].area, pi / 4, 1e-14);
  EXPECT_NEAR(drawing.faces[1].area, 16 - pi / 4, 1e-14);
  EXPECT_EQ(drawing.faces[1].inner_lines.size(), 1);
  EXPECT_EQ(drawing.face_at({0.5, 1}), 0);
  EXPECT_EQ(drawing.face_at({0.01, 1.4}), 1);
  EXPECT_EQ(drawing.face_at({5, 1}), std::nullopt);
}
} // namespace
} // namespace hpgoal::femm
