// A file gives the problem that it states, and all that needs no mesh is checked.
#include <hpgoal/problem/problem_file.h>

#include <unit/gmock.h>
#include <unit/input/support.h>

#include <fstream>

namespace hpgoal::test
{
namespace
{
using enum Variable;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string plate = R"(set Definitions = k = 52; w = 0.6; \
                  hot = u - 20
subsection Mesh
  set Box = 0, 0 : w, 1
end
subsection Equation
  set Diffusion = k*(1 + s^2)
  set Velocity  = y; max(x, 1)
end
subsection Region core, "a, b"
  set Velocity = 0
end
subsection Boundary left
  set Value = 100
end
subsection Boundary DEFAULT
  set Flux = -3*hot
end
subsection Goal heat
  set Expression = flux
  set On         = left, 7
  set Tolerance  = 1e-8
end
subsection Goal probe
  set Expression         = u
  set At                 = (w/2, 0.2)
  set Relative tolerance = 1e-3
  set Reference value    = 1/4
end
)";

template <typename File = ProblemFile>
Problem read(const std::string &bytes, const std::vector<std::string> &overrides = {}, std::string *as_used = nullptr)
{
  Parameters root;
  const File file(root);
  root.read_bytes(bytes, "plate.prm", overrides);
  if (as_used != nullptr)
    *as_used = root.as_used();
  return file.problem();
}

TEST(ProblemFile, StatesTheProblemAndSoDoesItsCopyAsUsed)
{
  std::string copy;
  EXPECT_EQ(read(plate, {}, &copy).equation.diffusion.location().prefix(), "plate.prm:7: ");
  for (const Problem &problem : {read(plate), read(copy)})
    {
      EXPECT_THAT(problem.mesh.box_upper, ElementsAre(0.6, 1));
      EXPECT_EQ(problem.equation.diffusion.name(), "Diffusion");
      EXPECT_EQ(at(problem.equation.diffusion, {{s, 2}}), 260);
      EXPECT_EQ(at(problem.equation.velocity.at(1), {{x, 3}}), 3);
      EXPECT_FALSE(problem.equation.reaction || problem.magnetic);
      EXPECT_THAT(problem.regions.at(0).names.list, ElementsAre("core", "a, b"));
      EXPECT_EQ(problem.regions.at(0).material.velocity.at(1).constant(), 0);
      EXPECT_EQ(problem.boundaries.at(0).value.constant(), 100);
      EXPECT_THAT(problem.boundaries.at(1).names.list, ElementsAre("default"));
      EXPECT_EQ(at(problem.boundaries.at(1).flux, {{u, 22}}), -6);
      EXPECT_THAT(problem.goals.at(0).on.list, ElementsAre("left", "7"));
      EXPECT_EQ(problem.goals.at(0).tolerance, 1e-8);
      EXPECT_THAT(problem.goals.at(1).at, ElementsAre(0.3, 0.2));
      EXPECT_EQ(problem.goals.at(1).reference_value, 0.25);
      EXPECT_EQ(problem.initial_guess.constant(), 0);
    }
}

TEST(ProblemFile, MistakesAreNamed)
{
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"Mesh/Box=", "no mesh"},
      {"Mesh/File=a.geo", "both a \"File\" and a \"Box\""},
      {"Mesh/Box=0, 0, 1, 1", "one colon"},
      {"Mesh/Box=0, 0 : 0,6, 1", "decimal point"},
      {"Mesh/Box=0, 1 : 0, 2", "extent in x"},
      {"Equation/Diffusion=ux", "\"Diffusion\" uses \"ux\", but may depend only on x, y, z, u, s."},
      {"Equation/Diffusion=-1", "negative"},
      {"Equation/BH table=a.csv", "has both"},
      {"Region core/BH table=nowhere.csv", "nowhere.csv"},
      {"Equation/Source=2*hot", "uses \"u\" through the definition \"hot\""},
      {"Equation/Reaction=s", "uses \"s\""},
      {"Equation/Velocity=1, 0", "semicolons"},
      {"Equation/Flux source=nx; 0", "uses \"nx\""},
      {"Method/Initial guess=u", "uses \"u\""},
      {"Boundary left/Value=u", "as a \"Flux\""},
      {"Boundary left/Flux=1", "both a \"Value\" and a \"Flux\""},
      {"Boundary left/Value=", "neither"},
      {"Boundary top, left/Value=1", "\"left\" has a condition already"},
      {"Boundary top,/Value=1", "empty name"},
      {"Goal heat/On=", "set \"On\""},
      {"Goal heat/At=0, 0", "both"},
      {"Goal heat/Expression=", "no \"Expression\""},
      {"Goal heat/Tolerance=", "no tolerance"},
      {"Goal heat/Tolerance=0", "above 0"},
      {"Goal probe/At=0,3, 0,2", "two or three coordinates"},
      {"Goal probe/At=x, 0", "must be constant"}};
  for (const auto &mistake : mistakes)
    EXPECT_THAT(refusal([&] { read(plate, {mistake.first}); }), HasSubstr(mistake.second)) << mistake.first;
  EXPECT_THAT(refusal([] { read("", {"Mesh/File=a.geo"}); }), HasSubstr("no goal"));
  EXPECT_THAT(refusal([] { read(plate + "subsection Goal \"heat\"\nset Expression = u\nset Tolerance = 1\nend"); }),
              HasSubstr("Two goals are named \"heat\""));
}

TEST(ProblemFile, ATableMakesItMagnetic)
{
  const std::filesystem::path table =
      std::filesystem::temp_directory_path() / ("hpgoal-bh-" + std::to_string(getpid()));
  std::ofstream(table) << "B,H\n1,200\n1.5,1500\n";
  const Problem problem = read(plate, {"Region iron/BH table=" + table.string()});
  std::filesystem::remove(table);
  EXPECT_TRUE(problem.magnetic);
  EXPECT_NEAR(at(problem.regions.at(1).material.diffusion, {{s, 1.5}}), 1000, 1e-9);
}

TEST(ProblemFile, ADamagedFileIsRefusedWithItsNameOrIsComplete)
{
  EXPECT_TRUE(rc::check([] {
    const std::string bytes = damaged(plate, {",", ";", ":", "\"", "\n", "#", "\\"});
    Problem           problem;
    if (const std::string message = refusal([&] { problem = read(bytes); }); message != "accepted")
      RC_ASSERT(message.starts_with("plate.prm"));
    for (const Goal &goal : problem.goals)
      RC_ASSERT(goal.expression && (goal.tolerance || goal.relative_tolerance));
    for (const Boundary &boundary : problem.boundaries)
      RC_ASSERT(!boundary.value != !boundary.flux);
  }));
}

TEST(BenchmarkFile, LeavesTheEquationToTheProgram)
{
  const Problem problem = read<BenchmarkFile>("subsection Mesh\nset Box = 0,0:1,1\nend",
                                              {"Goal J/Tolerance=1e-9", "Method/Initial guess=2*x"});
  EXPECT_EQ(problem.goals.at(0).name, "J");
  EXPECT_EQ(problem.goals.at(0).tolerance, 1e-9);
  EXPECT_EQ(at(problem.initial_guess, {{x, 2}}), 4);
  EXPECT_THAT(refusal([] { read<BenchmarkFile>("subsection Equation\nend"); }),
              HasSubstr("no subsection \"Equation\""));
}
} // namespace
} // namespace hpgoal::test
