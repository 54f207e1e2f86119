// Tetrahedra of drawn solids against the exact volumes, before and after their edges are split.
#include "meshes.h"

#include <hpgoal/geometry/measures.h>
#include <hpgoal/mesh/tetrahedron_splitter.h>

#include <fmt/format.h>
#include <unit/gmock.h>

#include <numbers>
#include <random>

namespace hpgoal::test
{
namespace
{
using std::numbers::pi;

CoarseMesh<3> tetrahedra_of(const std::string &drawing, double accuracy = 1e-6)
{
  const std::filesystem::path file = save("solid.geo", "SetFactory(\"OpenCASCADE\");\n" + drawing + "\n");
  return std::get<CoarseMesh<3>>(load_mesh({.file = file}, Communicator(), {}, {Tetrahedra::kept, accuracy}));
}

struct Volume
{
  double value = 0;
  /// Between the faces and the drawn shape, as the mesh states it.
  double error = 0;
};

/// Also expects that no cell is folded, and that no face has more than two cells.
Volume volume_of_tetrahedra(const CoarseMesh<3> &mesh)
{
  EXPECT_TRUE(mesh.simplices);
  Volume                            volume;
  std::map<std::set<unsigned>, int> cells_at_face;
  for (const CoarseMesh<3>::Cell &cell : mesh.cells)
    {
      const auto [least, most] = bezier::determinant_range(cell.map);
      EXPECT_GT(least / most, 0);
      volume.value += extent_of(cell.map, -1, cell.map.degree + 2).measure;
      const std::array<unsigned, 4> vertices = tetrahedron_vertices(cell.vertices);
      for (int v = 0; v < 4; ++v)
        {
          const std::set<unsigned> face{vertices[(v + 1) % 4], vertices[(v + 2) % 4], vertices[(v + 3) % 4]};
          EXPECT_LE(++cells_at_face[face], 2);
          if (const double distance = cell.shape_errors[face_opposite[v]]; distance > 0)
            volume.error += distance * extent_of(cell.map, face_opposite[v], 4).measure;
        }
    }
  return volume;
}

void expect_solid(const std::string &drawing, double exact, std::size_t most_cells)
{
  SCOPED_TRACE(drawing);
  const CoarseMesh<3> mesh   = tetrahedra_of(drawing);
  const Volume        volume = volume_of_tetrahedra(mesh);
  EXPECT_NEAR(volume.value, exact, volume.error + 1e-12 * exact);
  EXPECT_LT(volume.error, 1e-4 * exact);
  EXPECT_LT(mesh.cells.size(), most_cells);
}

const std::string first_less_others = "\nBooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}";

TEST(Tetrahedra, FollowRoundSolidsWithFewCells)
{
  expect_solid("Sphere(1) = {0.3, 0, 0, 1};", 4 * pi / 3, 200);
  expect_solid("Torus(1) = {0, 0, 0, 1, 0.2};", 2 * pi * pi * 0.04, 800);
  expect_solid("Cone(1) = {0, 0, 0, 0, 0, 2, 1, 0};", 2 * pi / 3, 300);
  expect_solid("Box(1) = {-5, -5, -5, 10, 10, 10}; Sphere(2) = {0, 0, 0, 0.3};" + first_less_others,
               1000 - 4 * pi / 3 * 0.027, 800);
}

TEST(Tetrahedra, TakeLongCellsAlongFillets)
{
  constexpr double r = 0.1, a = 4 - 2 * r, b = 2 - 2 * r, c = 1 - 2 * r;
  expect_solid("Box(1) = {0, 0, 0, 4, 2, 1}; Fillet{1}{1:12}{0.1}",
               a * b * c + 2 * r * (a * b + b * c + c * a) + pi * r * r * (a + b + c) + 4 * pi / 3 * r * r * r, 600);
}

TEST(Tetrahedra, FillThinCurvedWalls)
{
  expect_solid("Cylinder(1) = {0, 0, 0, 0, 0, 2, 1}; Cylinder(2) = {0, 0, 0, 0, 0, 2, 0.95};" + first_less_others,
               2 * pi * (1 - 0.95 * 0.95), 1000);
  expect_solid("Sphere(1) = {0, 0, 0, 1}; Sphere(2) = {0, 0, 0, 0.95};" + first_less_others,
               4 * pi / 3 * (1 - std::pow(0.95, 3)), 1500);
}

TEST(Tetrahedra, FollowTheShapeAsCloselyAsAsked)
{
  const Volume volume = volume_of_tetrahedra(tetrahedra_of("Sphere(1) = {0, 0, 0, 1};", 1e-11));
  EXPECT_NEAR(volume.value, 4 * pi / 3, volume.error);
  EXPECT_LT(volume.error, 1e-9);
}

TEST(Tetrahedra, KeepTheirShapeWhicheverEdgesAreSplit)
{
  const CoarseMesh<3> first = tetrahedra_of("Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};");
  TetrahedronSplitter splitter(first);
  std::mt19937        random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must repeat
  for (std::size_t n_vertices = first.vertices.size(); n_vertices < first.vertices.size() + 40;)
    if (const auto from = static_cast<unsigned>(random() % n_vertices); !splitter.neighbours(from).empty())
      {
        const std::vector<unsigned> others = splitter.neighbours(from);
        n_vertices = 1 + splitter.split({from, others[random() % others.size()], random() % 2 == 0 ? 0.25 : 0.5});
      }
  const CoarseMesh<3> split = std::move(splitter).finish().first;
  EXPECT_GT(split.cells.size(), first.cells.size() + 40);
  EXPECT_NEAR(volume_of_tetrahedra(split).value, volume_of_tetrahedra(first).value, 1e-11);
}
} // namespace
} // namespace hpgoal::test
