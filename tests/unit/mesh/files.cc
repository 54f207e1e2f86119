// Boxes, and meshes from .msh and .inp files.
#include "../input/support.h"
#include "meshes.h"

#include <hpgoal/geometry/abaqus/inp.h>
#include <hpgoal/geometry/assembly/split.h>
#include <hpgoal/geometry/gmsh/script.h>
#include <hpgoal/geometry/mesh_text.h>

#include <fmt/format.h>
#include <unit/gmock.h>

#include <fstream>

namespace hpgoal::test
{
namespace
{
using testing::HasSubstr;
using Sizes = std::map<std::string, double>;

void expect_sizes(const Sizes &found, const Sizes &expected)
{
  EXPECT_EQ(found.size(), expected.size());
  for (const auto &[name, size] : expected)
    EXPECT_NEAR(found.contains(name) ? found.at(name) : 0, size, 1e-13 * size) << name;
}

/// A clockwise unit square in two groups and a triangle, all in one entity and at z = 3, with an unused node.
std::string house(double scale = 1)
{
  return fmt::format(R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "ceiling"
2 1 "living room"
2 2 "K{3}che"
$EndPhysicalNames
$Nodes
6
1 0 0 {2}
2 {0} 0 {2}
3 {0} {0} {2}
4 0 {0} {2}
50 0 {1} {2}
9 7 7 7
$EndNodes
$Elements
5
1 3 2 1 1 1 4 3 2
2 3 2 5 1 1 4 3 2
3 2 2 2 1 4 3 50
4 1 2 1 1 3 4
5 15 2 4 1 1
$EndElements
)",
                     scale, 2 * scale, 3 * scale, "\xFC");
}

std::string ucd(const std::vector<std::string> &nodes, const std::vector<std::string> &cells)
{
  std::string text = fmt::format("# A comment\n{} {} 0 0 0\n", nodes.size(), cells.size());
  for (std::size_t k = 0; k < nodes.size(); ++k)
    text += fmt::format("{} {}\n", k + 1, nodes[k]);
  for (std::size_t k = 0; k < cells.size(); ++k)
    text += fmt::format("{} {}\n", k + 1, cells[k]);
  return text;
}

const std::string assembly = R"(*Heading
*Part, name=Tile
*Node
1, 0., 0.
2, 2., 0.
3, 2., 1.
4, 0., 1.
*Element, type=CPS4R, elset=All
1, 1, 2, 3, 4
*Solid Section, elset=all, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=Tile
*End Instance
*Instance, name=B, part=tile
5., 0., 0.
5., 0., 0., 5., 0., 1., 90.
*End Instance
*Elset, elset=_Top_S3, internal, instance=B, generate
1, 1, 1
*Surface, type=ELEMENT, name=Top
_Top_S3, S3
A.1, S2
*Nset, nset=SS9, instance=A
1, 2,
*End Assembly
)";

reading::RawMesh parse(const std::string &bytes)
{
  return reading::parse_inp(reading::decode_mesh_text(bytes, "a.inp"), "a.inp",
                            [](const std::filesystem::path &, const Location &) { return "*Include, input=again"; });
}

TEST(Box, HasNamedSidesAndNearSquareCells)
{
  const auto mesh =
      std::get<CoarseMesh<3>>(load_mesh({.box_lower = {0, 0, 1}, .box_upper = {2, 1, 2}}, Communicator()));
  EXPECT_EQ(mesh.cells.size(), 8U * 4 * 4);
  expect_sizes(measure(mesh).boundaries,
               {{"1:left", 1}, {"2:right", 1}, {"3:bottom", 2}, {"4:top", 2}, {"5:back", 2}, {"6:front", 2}});
  EXPECT_THAT(refusal([] {
                load_mesh({.box_lower = {0, 1}, .box_upper = {1, 1}}, Communicator());
              }),
              HasSubstr("no extent in y"));
}

TEST(Msh, KeepsTheGroupsOfEachElementInAnyUnits)
{
  const CoarseMesh<2> reference = load<2>("house.msh", house());
  for (const double scale : {1., 1e-9, 1e9})
    {
      const CoarseMesh<2> mesh     = load<2>("house.msh", house(scale));
      const Measures      measures = measure(mesh);
      const double        area     = scale * scale;
      expect_sizes(measures.regions, {{"1:living room", area}, {"2:Küche", area / 2}, {"5:", area}});
      expect_sizes(measures.boundaries, {{"1:ceiling", scale}});
      ASSERT_EQ(mesh.cells.size(), 7U);
      for (std::size_t c = 0; c < 7; ++c)
        EXPECT_EQ(mesh.cells[c].vertices, reference.cells[c].vertices);
    }
}

TEST(Msh, PartitionsAreNoGroups)
{
  std::string text = house();
  for (const auto &[plain, partitioned] : {std::pair("1 3 2 1 1 ", "1 3 4 1 1 1 1 "),
                                           {"2 3 2 5 1 ", "2 3 4 5 1 1 1 "},
                                           {"3 2 2 2 1 ", "3 2 4 2 1 1 2 "},
                                           {"4 1 2 1 1 ", "4 1 4 1 1 1 2 "}})
    text.replace(text.find(plain), std::strlen(plain), partitioned);
  const Measures measures = measure(load<2>("parts.msh", text));
  expect_sizes(measures.regions, {{"1:living room", 1}, {"2:Küche", 0.5}, {"5:", 1}});
  expect_sizes(measures.boundaries, {{"1:ceiling", 1}});
}

TEST(Msh, IsReadAsPeopleSaveIt)
{
  const CoarseMesh<2> clean = load<2>("house.msh", house());
  EXPECT_TRUE(rc::check([&] {
    const CoarseMesh<2> mesh = load<2>("HOUSE.MSH", saved_somehow(one_of({"", "\n"}) + house()));
    RC_ASSERT(mesh.vertices == clean.vertices);
    RC_ASSERT(mesh.regions.groups[1].name == "Küche");
  }));
}

TEST(Msh, DamageIsNamed)
{
  EXPECT_THAT(refusal([] { load_file("nowhere.msh"); }), HasSubstr("nowhere.msh"));
  EXPECT_THAT(complaint("a.msh", "\n"), HasSubstr("empty"));
  EXPECT_THAT(complaint("a.msh", "(0 \"Fluent\")\n"), HasSubstr("not a mesh in Gmsh's format"));
  EXPECT_THAT(complaint("a.stl", "solid\n"), HasSubstr("not supported"));
  std::string text = house();
  EXPECT_THAT(complaint("a.msh", text.substr(0, text.size() - 20)), HasSubstr("truncated"));
  EXPECT_THAT(complaint("a.msh", text.replace(text.find("3 50"), 4, "3 51")), HasSubstr("damaged"));

  std::ifstream stream("tests/apps/cases/meshes/binary.msh", std::ios::binary);
  std::string   binary(std::istreambuf_iterator<char>(stream), {});
  ASSERT_EQ(complaint("a.msh", binary), "accepted");
  EXPECT_THAT(complaint("a.msh", binary.erase(binary.size() / 3, binary.size() / 2)), HasSubstr("a.msh: "));
}

TEST(Ucd, RepairsWhatHasOneMeaning)
{
  // A dart, and a triangle that is written as a quadrilateral.
  const Measures plane = measure(load<2>("a.inp", ucd({"0 0 0", "2 0 0", "0.5 0.5 0", "0 2 0", "2 2 0"},
                                                      {"1 quad 1 2 3 4", "2 quad 2 5 3 3", "7 line 1 2"})));
  expect_sizes(plane.regions, {{"1:", 1}, {"2:", 1.5}});
  expect_sizes(plane.boundaries, {{"7:", 2}});
  // A prism that is written as a hexahedron, under a tetrahedron.
  const Measures solid = measure(load<3>("a.inp", ucd({"0 0 0", "1 0 0", "0 1 0", "0 0 1", "1 0 1", "0 1 1", "0 0 2"},
                                                      {"1 hex 1 2 3 3 4 5 6 6", "2 tet 5 4 6 7"})));
  expect_sizes(solid.regions, {{"1:", 0.5}, {"2:", 1. / 6}});
}

// After two quarter turns, in one round or in two, an edge comes back reversed.
TEST(Ucd, RingsAreSplitOnlyIfTheyCannotBeOriented)
{
  for (const int quarters : {0, 1, 2})
    {
      const CoarseMesh<3> mesh = load<3>("ring.inp", twisted_ring(12, quarters));
      measure(mesh);
      EXPECT_EQ(mesh.cells.size(), quarters == 0 ? 12U : 96U);
    }
}

TEST(Ucd, CellsThatDoNotFitAreRefused)
{
  const std::vector<std::string> nodes{"0 0 0", "1 0 0", "1 2 0", "0 2 0", "2 0 0",
                                       "2 1 0", "1 1 0", "2 2 0", "1 0 0", "1 2 0"};
  const auto refused = [&](const std::vector<std::string> &cells) { return complaint("a.inp", ucd(nodes, cells)); };
  EXPECT_THAT(refused({"0 quad 1 2 3 4", "0 quad 2 5 6 7", "0 quad 7 6 8 3"}), HasSubstr("not conforming"));
  EXPECT_THAT(refused({"0 quad 1 2 3 4", "0 quad 9 5 8 10"}), HasSubstr("without sharing their nodes"));
  EXPECT_THAT(refused({"0 tri 1 2 3", "0 tri 1 2 4"}), HasSubstr("overlap"));
  EXPECT_THAT(refused({"0 quad 1 2 4 3"}), HasSubstr("a.inp:13: Element 1 near (0.5, 1) is degenerate"));
  EXPECT_THAT(refused({"0 tri 1 2 5", "0 tri 3 4 7"}), HasSubstr("degenerate"));
  EXPECT_THAT(refused({"0 quad 1 2 3 4", "5 line 1 2", "5 line 1 3"}), HasSubstr("not a face"));
  EXPECT_THAT(refused({"0 quad 1 2 3 11"}), HasSubstr("Node 11 is not defined"));
  EXPECT_THAT(refused({"0 pyr 1 2 3 4 5"}), HasSubstr("not supported"));
  EXPECT_THAT(refused({"0 line 1 2"}), HasSubstr("no 2D or 3D elements"));
}

TEST(Ucd, ASlitIsNoMistake)
{
  const std::string slit = ucd({"0 0 0", "1 0 0", "0 1 0", "-1 0 0", "0 -1 0", "1 0 0"},
                               {"0 tri 1 2 3", "0 tri 1 3 4", "0 tri 1 4 5", "0 tri 1 5 6"});
  EXPECT_NEAR(measure(load<2>("slit.inp", slit)).rim, 2 + 4 * std::sqrt(2), 1e-14);
}

TEST(Abaqus, PlacesInstancesAndNamesSets)
{
  const CoarseMesh<2> mesh     = load<2>("a.inp", assembly);
  const Measures      measures = measure(mesh);
  expect_sizes(measures.regions, {{"1:All", 4}, {"2:Steel", 4}, {"3:a.All", 2}, {"4:b.All", 2}});
  expect_sizes(measures.boundaries, {{"1:Top", 3}, {"9:SS9", 2}});
  EXPECT_THAT(mesh.vertices, testing::Contains(testing::ElementsAre(testing::DoubleEq(4), testing::DoubleEq(2))));
}

TEST(Abaqus, SecondOrderElementsKeepTheirCurvature)
{
  // The middle nodes are written in Abaqus's order, and z is stretched by 1 + x, which the elements can represent.
  using Edges       = std::vector<std::pair<int, int>>;
  const auto volume = [](const char *type, std::vector<std::array<double, 3>> x, const Edges &edges) {
    for (const auto &[a, b] : edges)
      x.push_back(0.5 * (x[a - 1] + x[b - 1]));
    std::string nodes, element = fmt::format("*ELEMENT, TYPE={}\n1", type);
    for (std::size_t k = 0; k < x.size(); ++k)
      {
        nodes += fmt::format("{}, {}, {}, {}\n", k + 1, x[k][0], x[k][1], x[k][2] * (1 + x[k][0]) + x[k][1] * x[k][1]);
        element += fmt::format(",{}{}", k == 15 ? "\n" : " ", k + 1);
      }
    save("nodes.inp", nodes);
    const Measures measures = measure(load<3>("a.inp", "*NODE\n*INCLUDE, INPUT=nodes.inp\n" + element));
    EXPECT_GT(measures.n_curved, 0U);
    return measures.volume;
  };
  EXPECT_NEAR(
      volume("C3D10", {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{1, 2}, {2, 3}, {3, 1}, {1, 4}, {2, 4}, {3, 4}}),
      5. / 24, 1e-14);
  EXPECT_NEAR(volume("C3D15", {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
                     {{1, 2}, {2, 3}, {3, 1}, {4, 5}, {5, 6}, {6, 4}, {1, 4}, {2, 5}, {3, 6}}),
              2. / 3, 1e-14);
  EXPECT_NEAR(volume("DC3D20", {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
                     {{1, 2}, {2, 3}, {3, 4}, {4, 1}, {5, 6}, {6, 7}, {7, 8}, {8, 5}, {1, 5}, {2, 6}, {3, 7}, {4, 8}}),
              1.5, 1e-14);
}

TEST(Abaqus, CombinesSurfacesAndTakesShortWords)
{
  const std::string square = "*NODE\n1,0,0\n2,2,0\n3,2,1\n4,0,1\n*ELEM, TY=DC2D4\n1,1,2,3,4\n"
                             "*SURF, NAME=a\n1,S1\n1,S2\n*SURFACE, NAME=b\n1,S2\n1,S3\n";
  const Measures    measures =
      measure(load<2>("a.inp", square + "*SURFACE, NAME=both, COMB=INTERSECTION\na, b\n"
                                        "*SURFACE, NAME=first, COMBINE=DIFFERENCE\na, b\n"
                                        "*SOLID SECTION, ELSET=later, MATERIAL=tin\n*ELSET, ELSET=later\n1\n"));
  expect_sizes(measures.boundaries, {{"1:a", 3}, {"2:b", 3}, {"3:both", 1}, {"4:first", 2}});
  expect_sizes(measures.regions, {{"1:later", 2}, {"2:tin", 2}});
  for (const char *card : {"*Tie, name=t\na, b\n", "*Model Change, remove\n1\n", "*Surface, name=c, crop\na\n",
                           "*Element, type=COH2D4, offset=9\n", "*Equation\n2\n1, 11, 1., 2, 11, -1.\n"})
    EXPECT_THAT(complaint("a.inp", square + card), HasSubstr("not supported")) << card;
}

TEST(Msh, OnePartitionIsNotTheWholeMesh)
{
  const auto square = [](const std::string &partitions) {
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
           "$Elements\n1\n1 3 " +
           partitions + " 1 2 3 4\n$EndElements\n";
  };
  EXPECT_EQ(complaint("one.msh", square("4 1 1 1 1")), "accepted");
  EXPECT_THAT(complaint("part_1.msh", square("4 1 1 1 1")), HasSubstr("only partition 1"));
  EXPECT_THAT(complaint("second.msh", square("4 1 1 1 2")), HasSubstr("only partition 2"));
  EXPECT_THAT(complaint("ghosts.msh", square("5 1 1 2 1 -2")), HasSubstr("only partition 1"));
}

TEST(Abaqus, MistakesAreNamed)
{
  const auto refused = [](const std::string &text) { return refusal([&] { parse(text); }); };
  EXPECT_THAT(refused(assembly.substr(0, 100)), HasSubstr("truncated"));
  EXPECT_THAT(refused("*Node\n1, 0, zero\n"), HasSubstr("a.inp:2: Expected a coordinate"));
  EXPECT_THAT(refused("*Element, type=C3D5\n"), HasSubstr("not supported"));
  EXPECT_THAT(refused("*Element, type=CPS3\n1, 1, 2, 3\n"), HasSubstr("node 1, which is not defined"));
  EXPECT_THAT(refused("*Elset, elset=a, generate\n1, 2000000000\n"), HasSubstr("limit"));
  EXPECT_THAT(refused("*Include, input=again\n"), HasSubstr("include itself"));
}

TEST(Inp, IsReadAsPeopleSaveItAndSurvivesDamage)
{
  for (const std::string &text : {assembly, twisted_ring(3, 0)})
    EXPECT_TRUE(rc::check([&] {
      const reading::RawMesh clean = parse(text), saved = parse(saved_somehow(text));
      RC_ASSERT(saved.nodes == clean.nodes && saved.names == clean.names);
      refusal([&] {
        reading::RawMesh mesh =
            parse(damaged(text, {",", "\n", "*", "-1", "1e999", " hex ", "\n*Element, type=C3D4\n"}));
        reading::tidy(mesh);
        RC_ASSERT(!reading::split(mesh, false).of_dim[mesh.dim()].empty());
      });
    }));
}

TEST(Script, LosesOnlyItsOutputCommands)
{
  const std::vector<std::string> kept{"Save = 1;",        "// Save \"a\";\n", "/* Exit; */", "Printf(\"Exit;\");",
                                      "Print.Width = 3;", "Exit2 = 1;",       "\n"};
  EXPECT_TRUE(rc::check([&] {
    std::string text, expected;
    for (int k = pick(12); k > 0; --k)
      {
        const std::string piece = one_of(kept);
        text += piece + one_of({"", "Mesh 2;", "System 'ls';", "Printf(\"a\") > b;", "Save \"a;b\";",
                                "Print StrCat(\"a\", b);"});
        expected += piece;
      }
    const auto prepared = [](const std::string &source) { return reading::prepare_script(source, "/a.geo").text; };
    RC_ASSERT(prepared(text) == expected);
    const std::string broken = damaged(text, {"\"", "/*", "Save "});
    RC_ASSERT(std::ranges::count(prepared(broken), '\n') == std::ranges::count(broken, '\n'));
  }));
}
} // namespace
} // namespace hpgoal::test
