// Checkpoint files give back what went in, on any share of the cells, and no damage goes unnoticed.
#include <hpgoal/checkpoint/checkpoint_format.h>

#include <unit/gmock.h>

#include <unistd.h>

namespace hpgoal
{
namespace
{
namespace fs = std::filesystem;

class ParallelCheckpoint : public testing::Test
{
protected:
  void SetUp() override
  {
    std::string name = fs::temp_directory_path() / ("hpgoal-checkpoint-" + std::to_string(getpid()));
    broadcast(name, comm);
    folder = name;
    on_root([&] { fs::create_directories(folder); });
  }

  void TearDown() override
  {
    on_root([&] { fs::remove_all(folder); });
  }

  void on_root(const std::function<void()> &work) const
  {
    comm.together([&] {
      if (comm.is_root())
        work();
    });
  }

  /// Cell k has k + 1 numbers, all k. The last rank has every cell.
  Checkpoint numbered(double level, int n_cells = 2) const
  {
    Checkpoint checkpoint{{{"a\nname", std::string("a\0text", 6)}}, {{"level", {level}}, {"empty", {}}}};
    for (int k = 0; k < n_cells && comm.rank() == comm.size() - 1; ++k)
      checkpoint.cells.emplace_back(Vector::Constant(k + 1, k));
    return checkpoint;
  }

  Communicator comm;
  fs::path     folder;
};

TEST_F(ParallelCheckpoint, CellsComeBackInOrderAndEvenlyDealt)
{
  const Checkpoint written = numbered(1. / 3, 100);
  CheckpointFiles(folder, comm).write(written);
  const Checkpoint read = CheckpointFiles(folder, comm).read();
  EXPECT_EQ(read.texts, written.texts);
  EXPECT_EQ(read.numbers, written.numbers);

  std::vector<double> own, expected;
  for (const Vector &cell : read.cells)
    own.insert(own.end(), cell.begin(), cell.end());
  for (int k = 0; k < 100; ++k)
    expected.insert(expected.end(), k + 1, k);
  EXPECT_EQ(concatenate(own, comm), expected);
  EXPECT_LT(own.size(), expected.size() / comm.size() + 200);
}

TEST_F(ParallelCheckpoint, EveryCutAndEveryChangedByteIsNoticed)
{
  CheckpointFiles(folder, comm).write(numbered(0));
  on_root([&] {
    const fs::path    file  = folder / CheckpointFiles::last_name;
    const std::string whole = contents_of(file);
    EXPECT_TRUE(CheckpointReader::is_whole(file));
    for (std::size_t k = 0; k < whole.size(); ++k)
      for (const std::string &damaged :
           {whole.substr(0, k), whole.substr(0, k) + static_cast<char>(whole[k] ^ 4) + whole.substr(k + 1)})
        {
          fs::remove(file);
          replace_file(file, damaged);
          EXPECT_FALSE(CheckpointReader::is_whole(file)) << k;
        }
  });
}

TEST_F(ParallelCheckpoint, ADamagedOneNeverDisplacesAWholeOne)
{
  CheckpointFiles files(folder, comm);
  for (const double level : {1, 2, 3})
    files.write(numbered(level));
  for (int round = 0; round < 2; ++round)
    {
      on_root([&] { fs::resize_file(folder / CheckpointFiles::last_name, 50); });
      EXPECT_EQ(files.read().numbers.at("level").front(), 2);
      EXPECT_TRUE(files.has_fallen_back());
      files.write(numbered(3));
    }
}

TEST_F(ParallelCheckpoint, OneIsEnoughAfterAKillBetweenTheRenames)
{
  CheckpointFiles files(folder, comm);
  EXPECT_FALSE(files.exist());
  files.write(numbered(1));
  on_root([&] { fs::rename(folder / CheckpointFiles::last_name, folder / CheckpointFiles::previous_name); });
  EXPECT_TRUE(files.exist());
  EXPECT_EQ(files.read().numbers.at("level").front(), 1);
}
} // namespace
} // namespace hpgoal
