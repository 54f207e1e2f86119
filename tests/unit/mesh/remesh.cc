// The remesher fits its metric, and whatever the metric, keeps the domain and returns valid cells.

#include <hpgoal/mesh/remesh/metric_field.h>
#include <unit/mesh/triangle_domains.h>

#include <rapidcheck.h>
#include <unit/gmock.h>

#include <random>

namespace hpgoal::test
{
namespace
{
constexpr double pi = std::numbers::pi;

/// Areas by region and lengths by label, integrated on the cells' maps.
struct Measures
{
  explicit Measures(const TriangleMesh &mesh)
  {
    const Rule                       &rule = gauss_rule(8);
    std::map<std::array<int, 2>, int> curve_of;
    Columns                           x, j;
    for (const TriangleMesh::Triangle &triangle : mesh.triangles)
      {
        mesh.map(triangle).evaluate({coordinates(rule), coordinates(rule)}, x, j);
        for (int q = 0; q < 64; ++q)
          {
            const double jacobian = j(q, 0) * j(q, 3) - j(q, 1) * j(q, 2);
            areas[triangle.label] += rule.weight(q % 8) * rule.weight(q / 8) * jacobian;
            valid = valid && jacobian > 0;
          }
        for (int k = 0; k < 3; ++k)
          valid = curve_of.emplace(triangle.edge(k), triangle.curves[k]).second && valid;
      }
    for (const auto &[edge, curve] : curve_of)
      {
        const auto twin = curve_of.find({edge[1], edge[0]});
        valid           = valid && (twin == curve_of.end() ? curve != TriangleMesh::none : twin->second == curve);
        if (curve != TriangleMesh::none)
          chords[(*mesh.curves)[curve].label] += norm(mesh.vertices[edge[0]].x - mesh.vertices[edge[1]].x);
      }
  }

  /// No cell folds over, and every edge has a twin or lies on a curve.
  bool                       valid = true;
  std::map<unsigned, double> areas, chords;
};

/// Sizes from 0.03 to 1 and stretches up to 30 in any direction, unrelated from vertex to vertex.
std::vector<Metric> wild_metrics(const TriangleMesh &mesh, std::mt19937 &random)
{
  std::uniform_real_distribution<double> uniform;
  std::vector<Metric>                    metrics;
  for (int v = 0; v < mesh.n_vertices(); ++v)
    {
      const double angle = pi * uniform(random), along = std::pow(0.03, uniform(random));
      metrics.push_back(
          Metric::stretched({std::cos(angle), std::sin(angle)}, along, along / std::pow(30, uniform(random))));
    }
  return metrics;
}

TEST(Remesh, FitsACurvedLayerOfAspectRatio1000)
{
  const MetricFunction metric = circular_layer(0.1, 1e-6, 1e-3);
  const TriangleMesh   mesh   = remesh(triangles_of(square()), metric);
  EXPECT_GT(share_of_unit_edges(mesh, metric), 0.8);
  EXPECT_TRUE(Measures(mesh).valid);
}

TEST(Remesh, GradesACornerTo1e8AndCoarsensItAgain)
{
  const MetricFunction metric = graded_to({1, 1}, 1e-8, 0.5);
  const TriangleMesh   graded = remesh(triangles_of(square()), metric);
  EXPECT_GT(share_of_unit_edges(graded, metric), 0.8);
  EXPECT_TRUE(
      std::ranges::any_of(graded.triangles, [&](const auto &triangle) { return graded.area(triangle) < 2e-16; }));
  // Two regions of four corners each.
  EXPECT_EQ(remesh(graded, graded_to({0, 0}, 10, 0)).n_triangles(), 4);
}

TEST(Remesh, PutsCellsOfMiddlingSizeBetweenFineAndCoarseOnes)
{
  const TriangleMesh mesh = remesh(triangles_of(square()), graded_to({0, 0}, 1e-3, 100));
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    if (triangle.find(0) != TriangleMesh::none)
      {
        EXPECT_LT(norm(mesh.centre(triangle)), 0.02);
      }
}

TEST(Remesh, FollowsASmallChangeOfSize)
{
  const TriangleMesh first  = remesh(triangles_of(quarter_ring()), graded_to({0, 0}, 0.02, 0.05));
  const TriangleMesh second = remesh(first, graded_to({0, 0}, 0.8 * 0.02, 0.8 * 0.05));
  EXPECT_NEAR(0.64 * second.n_triangles() / first.n_triangles(), 1, 0.15);
}

TEST(Remesh, DoesNotDependOnTheUnitOfLength)
{
  const double       unit  = std::ldexp(1, -30);
  const TriangleMesh large = remesh(triangles_of(square()), graded_to({0.3, 0}, 1e-4, 0.4));
  const TriangleMesh small = remesh(triangles_of(square(unit)), graded_to({0.3 * unit, 0}, 1e-4 * unit, 0.4));
  ASSERT_EQ(large.n_vertices(), small.n_vertices());
  for (int v = 0; v < large.n_vertices(); ++v)
    EXPECT_EQ(unit * large.vertices[v].x, small.vertices[v].x);
}

TEST(Remesh, KeepsRegionsAndLabelsUnderAnyMetric)
{
  EXPECT_TRUE(rc::check([](unsigned seed, bool curved) {
    std::mt19937       random(seed);
    const TriangleMesh first = triangles_of(curved ? quarter_ring() : square());
    const TriangleMesh frame = remesh(first, graded_to({0, 0}, 10, 0));
    TriangleMesh       mesh  = first;
    for (int pass = 0; pass < 2; ++pass)
      mesh = remesh(mesh, MetricField(frame, wild_metrics(frame, random)));

    Measures measures(mesh);
    RC_ASSERT(measures.valid);
    RC_ASSERT(std::abs(measures.areas[0] - (curved ? pi / 4 * 1.25 : 0.5)) < 1e-12);
    RC_ASSERT(std::abs(measures.areas[1] - (curved ? pi / 4 * 1.75 : 0.5)) < 1e-12);
    for (unsigned label = curved ? 3 : 1; label <= 4; ++label)
      RC_ASSERT(std::abs(measures.chords[label] - 1) < 1e-12);
    for (int corner = 0; corner < first.n_corners; ++corner)
      RC_ASSERT(mesh.vertices[corner].x == first.vertices[corner].x);
  }));
}

TEST(Remesh, ShortensThinCellsOnAnArcSoThatTheyReachTheirHeight)
{
  // A cell of this length would be crossed by its own curved edge.
  const MetricFunction layer = circular_layer(1, 1e-4, 0.3);
  TriangleMesh         mesh  = triangles_of(quarter_ring());
  // The metric is known only at the vertices, so the mesh takes four passes to settle.
  for (int pass = 0; pass < 4; ++pass)
    {
      std::vector<Metric> metrics;
      for (const TriangleMesh::Vertex &vertex : mesh.vertices)
        metrics.push_back(layer(vertex.x));
      mesh = remesh(mesh, MetricField(mesh, metrics));
    }
  EXPECT_TRUE(Measures(mesh).valid);
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    for (int k = 0; k < 3; ++k)
      if (triangle.curves[k] != TriangleMesh::none && (*mesh.curves)[triangle.curves[k]].label == 1)
        {
          EXPECT_LT(norm(mesh.vertices[triangle.vertices[k]].x) - 1, 3e-4);
        }
}

TEST(Triangulate, CutsThinCurvedCellsUntilTheyAreValid)
{
  Measures measures(triangles_of(quarter_ring(0.01)));
  EXPECT_TRUE(measures.valid);
  EXPECT_NEAR(measures.areas[0] + measures.areas[1], pi / 4 * (1.01 * 1.01 - 1), 1e-13);
  EXPECT_THAT([] { triangles_of(quarter_ring(1e-9)); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("hp-HG")));
}

TEST(Triangulate, KeepsTheLinesAlongWhichDataJumps)
{
  const auto            side  = [](const Point<2> &x) { return (x[1] < 0.125 ? 1 : 0) + (x[0] + x[1] < 0.75 ? 2 : 0); };
  const TriangleMesh    first = triangulate(square(), 1, [&](const Point<2> &x, const Point<2> &step) {
    return side(x - 1e-9 * step) != side(x + 1e-9 * step);
  });
  const TriangleMesh    mesh  = remesh(first, graded_to({0.4, 0.4}, 0.07, 0.2));
  std::map<int, double> areas;
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    areas[side(mesh.centre(triangle))] += mesh.area(triangle);
  EXPECT_NEAR(areas[1] + areas[3], 0.125, 1e-14);
  EXPECT_NEAR(areas[2] + areas[3], 0.75 * 0.75 / 2, 1e-14);
}
} // namespace
} // namespace hpgoal::test
