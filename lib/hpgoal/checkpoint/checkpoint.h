/// \file
/// Internal. The checkpoint files of an output folder. doc/clusters.md has their format.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/base/dense.h>

#include <chrono>
#include <filesystem>
#include <map>

namespace hpgoal
{
struct Checkpoint
{
  /// These two are the same on all ranks.
  std::map<std::string, std::string>         texts;
  std::map<std::string, std::vector<double>> numbers;
  /// A stretch of the cells, each with its numbers. The stretches follow the order of the ranks.
  std::vector<Vector> cells;
};

/// The last checkpoint and the one before. Only the root touches the files, and it holds one rank's cells at a time.
/// All members are collective, and throw the same error on all ranks.
class CheckpointFiles
{
public:
  static constexpr int         format    = 1;
  static constexpr const char *last_name = "checkpoint.bin", *previous_name = "checkpoint-previous.bin";

  CheckpointFiles(std::filesystem::path output_folder, const Communicator &communicator);

  bool exist() const;

  /// The newest that is whole, with its cells dealt evenly. An InputError if there is none.
  Checkpoint read();
  /// The file that read() has chosen.
  std::filesystem::path source() const { return folder / (fell_back ? previous_name : last_name); }
  bool                  has_fallen_back() const { return fell_back; }

  /// However this ends, the newest whole checkpoint from before is still there.
  void write(const Checkpoint &checkpoint);

private:
  std::filesystem::path                 folder;
  Communicator                          comm;
  bool                                  fell_back = false;
  std::chrono::steady_clock::time_point last_sync = std::chrono::steady_clock::now();
};
} // namespace hpgoal
