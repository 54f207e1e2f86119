// The pictures of large models stay small, and keep their shape.
#include <hpgoal/output/report/outlines.h>
#include <hpgoal/output/report/surface.h>

#include <nlohmann/json.hpp>

#include <map>
#include <numbers>
#include <unit/gmock.h>

namespace hpgoal
{
namespace
{
using Place = std::array<double, 3>;

/// The skin of the unit cube, moved by `shape`. Its side s has `first + s * more` faces each way.
std::vector<SurfaceFace> skin(int first, int more, int order, const std::function<Place(Place)> &shape)
{
  std::vector<SurfaceFace> faces;
  for (int side = 0, n = first; side < 6; ++side, n += more)
    for (int k = 0; k < n * n; ++k)
      {
        Place corner{};
        corner[side / 2]           = side % 2 * (n - 1);
        corner[(side / 2 + 1) % 3] = k % n;
        corner[(side / 2 + 2) % 3] = k / n; // NOLINT(bugprone-integer-division)
        SurfaceFace &face          = faces.emplace_back(SurfaceFace{{LatticeShape::quadrilateral, order}});
        for (const auto &[a, b, c] : face_nodes({LatticeShape::hexahedron, order}, side))
          {
            const Place x = shape(1. / n * (corner + 1. / order * Place{1. * a, 1. * b, 1. * c}));
            face.points.push_back({x[0], x[1], x[2], 0});
          }
      }
  return faces;
}

double volume_of(const Surface &surface)
{
  double volume = 0;
  for (const Surface::Triangle &triangle : surface.triangles)
    {
      const auto corner = [&](int c) { return place_of(surface.vertices[triangle.corners[c]]); };
      volume += dot(corner(0), cross(corner(1), corner(2))) / 6;
    }
  return volume;
}

bool is_closed(const Surface &surface)
{
  std::map<std::pair<unsigned, unsigned>, int> surplus;
  for (const Surface::Triangle &triangle : surface.triangles)
    for (int c = 0; c < 3; ++c)
      {
        const unsigned from = triangle.corners[c], to = triangle.corners[(c + 1) % 3];
        surplus[std::minmax(from, to)] += from < to ? 1 : -1;
      }
  return std::ranges::all_of(surplus, [](const auto &edge) { return edge.second == 0; });
}

TEST(Surface, AThinPlateWithHangingNodesKeepsItsSixSidesAndItsVolume)
{
  const auto    plate = [](Place x) { return Place{x[0], 2 * x[1], 1e-3 * x[2]}; };
  const Surface whole = surface_of(facets_of(skin(20, 3, 1, plate), false, 1000));
  const Surface small = simplified(whole, false, 20'000);
  EXPECT_GT(whole.bytes(false), 100'000);
  EXPECT_LE(small.bytes(false), 20'000);
  EXPECT_TRUE(is_closed(small));
  EXPECT_EQ(small.patches.size(), 6);
  EXPECT_NEAR(volume_of(small), 2e-3, 1e-12);
}

TEST(Surface, CurvedFacesAreDividedUntilTheyLookRound)
{
  const auto ball = [](Place x) {
    x = x - Place{0.5, 0.5, 0.5};
    return 1 / norm(x) * x;
  };
  const Surface surface = surface_of(facets_of(skin(2, 0, 4, ball), false, 100'000));
  EXPECT_TRUE(is_closed(surface));
  EXPECT_EQ(surface.patches.size(), 1);
  EXPECT_NEAR(volume_of(surface), 4 * std::numbers::pi / 3, 0.03);
}

TEST(Surface, OneThatIsAllCreasesFitsToo)
{
  const auto rough = [](Place x) {
    return (1 + 0.05 * std::sin(1e4 * dot(x, {1, 1.7, 2.9}))) * (x - Place{.5, .5, .5});
  };
  const Surface small = simplified(surface_of(facets_of(skin(30, 0, 1, rough), false, 1000)), false, 10'000);
  EXPECT_LE(small.bytes(false), 10'000);
  EXPECT_TRUE(is_closed(small));
  EXPECT_NEAR(volume_of(small), 1, 0.15);
}

TEST(Outlines, EdgesInAnyOrderBecomeOneLineWithOnlyItsCorners)
{
  const nlohmann::json json = nlohmann::json::parse(
      outlines_json({{{{1, 0}, {2, 0}}, {{3, 4}, {3, 0}}, {{1, 0}, {0.5, 0}, {0, 0}}, {{2, 0}, {3, 0}}}}));
  ASSERT_EQ(json["parts"][0].size(), 1);
  std::vector<double> steps = json["parts"][0][0];
  for (double &step : steps)
    step *= json["unit"].get<double>();
  EXPECT_THAT(steps, testing::Pointwise(testing::DoubleNear(1e-6), {0., 0., 3., 0., 0., 4.}));
}

TEST(Outlines, ALongRaggedLineLosesItsSmallestTeeth)
{
  Polyline line;
  for (int k = 0; k <= 60'000; ++k)
    line.push_back({k / 6e4, k % 2 * 1e-5 + k / 600 % 2 * 1e-2}); // NOLINT(bugprone-integer-division)
  const nlohmann::json json = nlohmann::json::parse(outlines_json({{line}}));
  EXPECT_THAT(json["parts"][0][0].size() / 2, testing::AllOf(testing::Ge(200), testing::Le(2000)));
}
} // namespace
} // namespace hpgoal
