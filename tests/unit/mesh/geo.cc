// Meshes of .geo files against the exact measures of their shapes.
#include "meshes.h"

#include <hpgoal/geometry/point.h>

#include <unit/gmock.h>

#include <numbers>

namespace hpgoal::test
{
namespace
{
using std::numbers::pi;
using testing::HasSubstr;

const std::string occ     = "SetFactory(\"OpenCASCADE\");\n";
const std::string corners = "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0};\n";
const std::string sides   = "Line(1) = {1, 2}; Line(3) = {3, 1}; Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};\n";
const std::string quarter = corners + "Circle(2) = {2, 1, 3};\n" + sides;

template <int dim>
Measures expect_shape(const std::string &script, double volume, double rim)
{
  SCOPED_TRACE(script);
  Measures measures = measure(load<dim>("shape.geo", script));
  EXPECT_NEAR(measures.volume, volume, 1e-12 * volume);
  EXPECT_NEAR(measures.rim, rim, 1e-12 * rim);
  EXPECT_LT(measures.shape_error, 1e-12 * std::pow(volume, 1. / dim));
  return measures;
}

TEST(Geo, StructuredBenchmarksAreNotSplit)
{
  for (const auto &[name, n_cells, area] :
       {std::tuple("semilinear", 12U, 1.), {"lshape", 27U, 3.}, {"carreau", 50U, 2.}})
    {
      const auto     mesh     = std::get<CoarseMesh<2>>(load_file(std::string("prm/") + name + ".geo"));
      const Measures measures = measure(mesh);
      EXPECT_EQ(mesh.cells.size(), n_cells);
      EXPECT_EQ(measures.n_curved, 0U);
      EXPECT_NEAR(measures.volume, area, 1e-14);
    }
}

TEST(Geo, IsCoarseUnlessSizesAreSet)
{
  EXPECT_LT(load<2>("square.geo", occ + "Rectangle(1) = {0, 0, 0, 1, 1};\n").cells.size(), 50U);
  EXPECT_LT(load<3>("cube.geo", occ + "Box(1) = {0, 0, 0, 1, 1, 1};\n").cells.size(), 150U);
  for (const char *size : {"Mesh.MeshSizeMax = 0.05;\n", "MeshSize{1:4} = 0.05;\n"})
    {
      const CoarseMesh<2> mesh = load<2>("fine.geo", occ + "Rectangle(1) = {0, 0, 0, 1, 1};\n" + size);
      EXPECT_THAT(mesh.cells.size(), testing::AllOf(testing::Ge(400U), testing::Lt(800U)));
    }
}

TEST(Geo, FindsContactsThatAreSmallerThanACell)
{
  const auto with = [](const std::string &first, const std::string &second) {
    return complaint("two.geo", occ + first + second);
  };
  const std::string square = "Rectangle(1) = {0, 0, 0, 1, 1};\n", bar = "Box(1) = {0, 0, 0, 1, 0.02, 0.02};\n";
  EXPECT_THAT(with(square, "Rectangle(2) = {1, 0.998, 0, 1, 1};\n"), HasSubstr("touch"));
  EXPECT_THAT(with(square, "Rectangle(2) = {0.998, 0.998, 0, 1, 1};\n"), HasSubstr("overlap"));
  EXPECT_THAT(with(square, "Disk(2) = {0.37, 1.4999, 0, 0.5};\n"), HasSubstr("overlap"));
  // Two bars cross, and no corner of either lies on the other.
  EXPECT_THAT(with(bar, "Box(2) = {0.313, -0.57, 0.02, 0.002, 1, 0.02};\n"), HasSubstr("touch"));
  // Nothing flows through a point or an edge.
  EXPECT_EQ(with(square, "Rectangle(2) = {1, 1, 0, 1, 1};\n"), "accepted");
  EXPECT_EQ(with(square, "Rectangle(2) = {1.001, 0.3, 0, 1, 1};\n"), "accepted");
  EXPECT_EQ(with("Box(1) = {0, 0, 0, 1, 1, 1};\n", "Box(2) = {1, 1, 0.3, 1, 1, 1};\n"), "accepted");
}

TEST(Geo, AMeshThatIsNotTheDrawnShapeIsRefused)
{
  // The hole lies outside the triangle, and Gmsh fills it or drops it without a word.
  const std::string outside = corners +
                              "Point(4) = {2, 0, 0}; Point(5) = {2.2, 0, 0}; Point(6) = {2, 0.2, 0};\n"
                              "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1 : 3};\n"
                              "Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 4}; Curve Loop(2) = {4 : 6};\n"
                              "Plane Surface(1) = {1, 2};\n";
  EXPECT_THAT(complaint("outside.geo", outside), HasSubstr("Surface 1 has the area 0.48 as drawn"));
}

TEST(Geo, PolylinesKeepTheirCornersWhenExtruded)
{
  const std::string plate = corners + "Point(4) = {1, 1, 0}; Line(2) = {2, 4, 3};\n" + sides;
  expect_shape<2>(plate, 1, 4);
  const std::string said = complaint("prism.geo", plate + "Extrude {0, 0, 1} { Surface{1}; }\n");
  if (said == "accepted")
    {
      const Measures solid = measure(load<3>("prism.geo", plate + "Extrude {0, 0, 1} { Surface{1}; }\n"));
      EXPECT_NEAR(solid.volume, 1, 1e-12 + solid.shape_error * solid.rim);
    }
  else
    EXPECT_THAT(said, HasSubstr("as drawn"));
}

TEST(Geo, BothSidesOfACrackFollowItsCurve)
{
  const std::string disc = occ +
                           "Disk(1) = {0, 0, 0, 2};\nCircle(9) = {0, 0, 0, 1, 0, Pi/2};\nCurve{9} In Surface{1};\n"
                           "Physical Surface(1) = {1}; Physical Curve(2) = {9}; Mesh.MeshSizeMax = 0.5; Mesh 2;\n"
                           "Plugin(Crack).Dimension = 1; Plugin(Crack).PhysicalGroup = 2; Plugin(Crack).Run;\n";
  expect_shape<2>(disc, 4 * pi, 5 * pi);
}

TEST(Geo, CurvesAreTrue)
{
  expect_shape<2>(quarter, pi / 4, 2 + pi / 2);
  expect_shape<2>(occ + "Disk(1) = {0, 0, 0, 2, 1};\n", 2 * pi, 8 * std::comp_ellint_2(std::sqrt(0.75)));
  expect_shape<2>(occ + "Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.4; Mesh.RecombineAll = 1;\n", pi, 2 * pi);
  // A gap of 1/1400 of the radius, a tiny hole, and cusps.
  const std::string cut = "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\n";
  expect_shape<2>(occ + "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0.06, 0.079, 0, 0.9};\n" + cut, 0.19 * pi, 3.8 * pi);
  expect_shape<2>(occ + "Rectangle(1) = {0, 0, 0, 1, 1}; Disk(2) = {0.3, 0.4, 0, 1e-3};\n" + cut, 1 - 1e-6 * pi,
                  4 + 2e-3 * pi);
  expect_shape<2>(occ + "Rectangle(1) = {-1, -1, 0, 2, 2}; Disk(2) = {0, 0, 0, 1}; Coherence;\n", 4, 8);
}

TEST(Geo, InterfacesAreTrueAndNamed)
{
  Measures measures = expect_shape<2>(occ + R"(
    Rectangle(1) = {-2, -2, 0, 4, 4}; Disk(2) = {0, 0, 0, 1};
    BooleanFragments{Surface{1, 2}; Delete;}{}
    Physical Surface("wire", 7) = {2}; Physical Surface(8) = {2, 3}; Physical Curve("skin", 3) = Boundary{Surface{2};};
  )",
                                      16, 16);
  EXPECT_NEAR(measures.regions["7:wire"], pi, 1e-13);
  EXPECT_NEAR(measures.regions["8:"], 16, 1e-13);
  EXPECT_NEAR(measures.boundaries["3:skin"], 2 * pi, 1e-13);
}

TEST(Geo, SurfacesOutsideThePhysicalGroupsAreLeftOut)
{
  expect_shape<2>(occ + "Disk(1) = {0, 0, 0, 1}; Disk(2) = {5, 0, 0, 2}; Physical Surface(1) = {1};\n", pi, 2 * pi);
}

TEST(Geo, SplinesAreTrue)
{
  // Green's formula, summed in fractions over the two cubics of this B-spline, gives the area 19/20.
  const Measures measures = measure(load<2>("spline.geo", corners + R"(
    Point(4) = {1, 0.5, 0}; Point(5) = {1, 1, 0}; Point(6) = {0.5, 1, 0}; BSpline(2) = {2, 4, 5, 6, 3};
  )" + sides));
  EXPECT_NEAR(measures.volume, 19. / 20, 1e-13);
  EXPECT_LT(measures.shape_error, 1e-12);
}

TEST(Geo, ThinTransfiniteLayersAreRefinedUntilTheyFit)
{
  expect_shape<2>(corners + R"(
    Point(4) = {1.05, 0, 0}; Point(5) = {0, 1.05, 0};
    Circle(1) = {2, 1, 3}; Circle(2) = {4, 1, 5}; Line(3) = {2, 4}; Line(4) = {3, 5};
    Curve Loop(1) = {3, 2, -4, -1}; Plane Surface(1) = {1};
    Transfinite Curve{1:4} = 4; Transfinite Surface{1}; Recombine Surface{1};
  )",
                  0.1025 * pi / 4, 0.1 + 2.05 * pi / 2);
}

TEST(Geo, SurfacesAreTrue)
{
  expect_shape<3>(occ + "Sphere(1) = {1, 2, 3, 1};\n", 4 * pi / 3, 4 * pi);
  for (const char *layers : {"", "Layers{2}; Recombine;"})
    expect_shape<3>(quarter + "Extrude{0, 0, 1}{Surface{1}; " + layers + "}\n", pi / 4, 2 + pi);
  // A part of a torus, by Pappus's theorems.
  expect_shape<3>(quarter + "Extrude{{0, 1, 0}, {-2, 0, 0}, 0.5}{Surface{1};}\n", (pi / 2 + 1. / 3) / 2,
                  pi / 2 + (2 + 2.5 + pi + 1) / 2);
}

TEST(Geo, ShapeErrorsCoverTheTipOfACone)
{
  const CoarseMesh<3> mesh  = load<3>("cone.geo", occ + "Cone(1) = {0, 0, 0, 0, 0, 1, 1, 0};\n");
  double              worst = 0;
  for (const CoarseMesh<3>::Cell &cell : mesh.cells)
    for (int f = 0; f < 6; ++f)
      if (cell.shape_errors[f] > 0)
        {
          Point<3> reference{0.3, 0.6, 0.45};
          reference[f / 2]      = f % 2;
          const auto [x, y, z]  = cell.map(reference);
          const double distance = std::min(std::abs(z), std::abs(std::hypot(x, y) + z - 1) / std::sqrt(2));
          EXPECT_LE(distance, cell.shape_errors[f] + 1e-15);
          worst = std::max(worst, distance);
        }
  EXPECT_GT(worst, 1e-10);
}

TEST(Geo, CurvedCellsCanBeInverted)
{
  for (const CoarseMesh<2>::Cell &cell : load<2>("quarter.geo", quarter).cells)
    for (const Point<2> &reference : {Point<2>{0, 1}, {0.2, 0.7}, {1, 0.4}})
      EXPECT_LT(norm(cell.map.invert(cell.map(reference)).value() - reference), 1e-13);
}

TEST(Geo, WritesNoFilesAndPrintsNothing)
{
  save("part.geo", "\xEF\xBB\xBF" + quarter + "Mesh 2; Save \"part.msh\";");
  testing::internal::CaptureStdout();
  const CoarseMesh<2> mesh =
      load<2>("whole.geo", "Include \"part.geo\";\r\nPrintf(\"done\"); Save \"whole.msh\"; Exit;");
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_EQ(mesh.vertices, load<2>("quarter.geo", quarter).vertices);
  EXPECT_FALSE(std::filesystem::exists(scratch() / "part.msh") || std::filesystem::exists(scratch() / "whole.msh"));
}

TEST(Geo, MistakesAreNamed)
{
  const std::string square = occ + "Rectangle(1) = {0, 0, 0, 1, 1};\n";
  EXPECT_THAT(complaint("a.geo", corners + "\nLine(1) = {1, 2} oops;\n"),
              HasSubstr("a.geo:3: Gmsh cannot run the script"));
  EXPECT_THAT(complaint("a.geo", corners), HasSubstr("no surface"));
  EXPECT_THAT(complaint("a.geo", square + "Disk(2) = {0.5, 0.5, 0, 0.2};\n"), HasSubstr("overlap"));
  EXPECT_THAT(complaint("a.geo", square + "Rectangle(2) = {1, 0, 0, 1, 1};\n"), HasSubstr("Coherence"));
  EXPECT_THAT(complaint("a.geo", square + "Mesh.MeshSizeMax = 1e-4;\n"), HasSubstr("limit"));
  EXPECT_THAT(complaint("a.geo", square + "Rotate{{1, 0, 0}, {0, 0, 0}, 1}{Surface{1};}\n"), HasSubstr("x-y plane"));
}

TEST(ParallelGeo, AllRanksGetTheSameMeshOrMessage)
{
  EXPECT_NEAR(measure(load<2>("quarter.geo", quarter)).volume, pi / 4, 1e-14);
  EXPECT_THAT(complaint("bad.geo", "Point(;\n"), HasSubstr("bad.geo:1"));
}
} // namespace
} // namespace hpgoal::test
