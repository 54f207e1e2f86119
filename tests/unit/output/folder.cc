// The rules of the output folder: what is written, what is deleted, and what never is.
#include <hpgoal/base/errors.h>
#include <hpgoal/output/files.h>
#include <hpgoal/output/output_folder.h>

#include <unit/gmock.h>

#include <unistd.h>

#include <algorithm>
#include <set>

namespace hpgoal
{
namespace
{
namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

Result levels_up_to(int last)
{
  Result result{.converged = true, .reason = "Done."};
  for (int level = 0; level <= last; ++level)
    result.levels.push_back({.level = level,
                             .cells = 4,
                             .dofs  = 36,
                             .goals = {{.name = "J", .value = 1.25, .error_bar = 1e-3, .tolerance = 1e-2}}});
  return result;
}

class ParallelFolder : public testing::Test
{
protected:
  void SetUp() override
  {
    std::string name = fs::temp_directory_path() / ("hpgoal-folder-" + std::to_string(getpid()));
    broadcast(name, comm);
    options = {.folder = name, .parameters = "set Key = 1\n", .goal_names = {"J"}, .quiet = true};
  }

  void TearDown() override
  {
    on_root([&] { fs::remove_all(options.folder); });
  }

  void on_root(const std::function<void()> &work) const
  {
    MPI_Barrier(comm);
    comm.together([&] {
      if (comm.is_root())
        work();
    });
  }

  Snapshot one_cell() const
  {
    const double x = comm.rank();
    return {.orders       = {1},
            .points       = {{x, 0, 0}, {x + 1, 0, 0}, {x, 1, 0}, {x + 1, 1, 0}},
            .point_fields = {{"u", 1, {1, 2, 3, 4}}},
            .cell_fields  = {{"degree", 1, {1}, true}}};
  }

  void run(int last) const
  {
    OutputFolder output(options, comm);
    for (int level = 0; level <= last; ++level)
      output.level_done(levels_up_to(level), [&] { return one_cell(); });
    output.finish(levels_up_to(last), [&] { return one_cell(); });
  }

  void plant(const std::string &name, const std::string &text) const
  {
    on_root([&] {
      fs::create_directories((options.folder / name).parent_path());
      replace_file(options.folder / name, text);
    });
  }

  std::string text(const std::string &name) const
  {
    MPI_Barrier(comm);
    std::string bytes = contents_of(options.folder / name);
    MPI_Barrier(comm);
    return bytes;
  }

  std::set<std::string> solution_files() const
  {
    std::set<std::string> names;
    MPI_Barrier(comm);
    for (const fs::directory_entry &entry : fs::directory_iterator(options.folder / "solution"))
      names.insert(entry.path().filename());
    MPI_Barrier(comm);
    return names;
  }

  Communicator          comm;
  OutputFolder::Options options;
};

TEST_F(ParallelFolder, AFreshRunDeletesAnOlderRunsFilesAndNoOthers)
{
  options.settings.max_files_per_level = 1;
  run(2);
  plant("notes.txt", "mine");
  plant("solution/level-007.vtu", "mine too");
  run(0);
  EXPECT_THAT(solution_files(), testing::ElementsAre("level-000.vtu", "level-007.vtu"));
  EXPECT_EQ(text("notes.txt"), "mine");
  EXPECT_THAT(text("solution.pvd"), Not(HasSubstr("level-001")));
  EXPECT_EQ(std::ranges::count(text("log.txt"), '='), 1);
}

TEST_F(ParallelFolder, AUsersFileOfTheSameNameIsRefusedAndKept)
{
  plant("log.txt", "my diary");
  EXPECT_THAT([&] { run(0); }, ThrowsMessage<InputError>(HasSubstr("log.txt: hpgoal did not write this file")));
  EXPECT_EQ(text("log.txt"), "my diary");
}

TEST_F(ParallelFolder, AnEditedParameterFileIsKept)
{
  run(0);
  EXPECT_EQ(text("parameters.prm"), options.parameters);
  plant("parameters.prm", "set Key = 2\n");
  run(0);
  EXPECT_EQ(text("parameters.prm"), "set Key = 2\n");
  EXPECT_EQ(text("parameters-used.prm"), options.parameters);
}

TEST_F(ParallelFolder, AFolderThatCannotBeMadeIsAnInputErrorOnEveryRank)
{
  plant("file", "");
  OutputFolder::Options below_a_file = options;
  below_a_file.folder /= "file/results";
  EXPECT_THAT([&] { OutputFolder(below_a_file, comm); }, ThrowsMessage<InputError>(HasSubstr("--output")));
}

TEST_F(ParallelFolder, AnUnfinishedRunNeverReadsAsConverged)
{
  run(1);
  EXPECT_THAT(text("result.json"), HasSubstr("\n  \"converged\": true"));
  OutputFolder output(options, comm);
  EXPECT_THAT(text("result.json"), HasSubstr("\n  \"converged\": false"));
  output.level_done(levels_up_to(0), {});
  EXPECT_THAT(text("result.json"), HasSubstr("\n  \"converged\": false"));
}

TEST_F(ParallelFolder, ResumingCutsTheFilesBackToTheCheckpoint)
{
  options.settings.max_files_per_level = 1;
  run(3);
  options.resume = true;
  OutputFolder output(options, comm);
  EXPECT_EQ(solution_files().size(), 4);
  output.resumed(levels_up_to(1));
  EXPECT_THAT(solution_files(), testing::ElementsAre("level-000.vtu", "level-001.vtu"));
  EXPECT_EQ(std::ranges::count(text("convergence.csv"), '\n'), 3);
}

TEST_F(ParallelFolder, TheNumberOfFilesIsBounded)
{
  options.settings = {.solution_levels = OutputSettings::Levels::last, .max_files_per_level = 2};
  run(2);
  if (comm.size() == 1)
    EXPECT_THAT(solution_files(), testing::ElementsAre("level-002.vtu"));
  else
    EXPECT_THAT(solution_files(), testing::ElementsAre("level-002.0.vtu", "level-002.1.vtu", "level-002.pvtu"));
}

TEST_F(ParallelFolder, AFailedWriteIsOneErrorOnEveryRankAndLeavesWholeFiles)
{
  options.settings.max_files_per_level = 1;
  OutputFolder output(options, comm);
  output.level_done(levels_up_to(0), [&] { return one_cell(); });
  const fs::path obstacle = AtomicFile::draft_of(options.folder / "solution/level-001.vtu");
  on_root([&] { fs::create_directory(obstacle); });
  EXPECT_THAT([&] { output.level_done(levels_up_to(1), [&] { return one_cell(); }); },
              ThrowsMessage<SystemError>(HasSubstr("level-001.vtu")));
  on_root([&] { fs::remove(obstacle); });
  EXPECT_THAT(solution_files(), testing::ElementsAre("level-000.vtu"));
  EXPECT_THAT(text("solution.pvd"), Not(HasSubstr("level-001")));
}
} // namespace
} // namespace hpgoal
