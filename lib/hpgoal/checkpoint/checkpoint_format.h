/// \file
/// Internal. A checkpoint as bytes: a line with the format, the head, the cells, and a checksum.
#pragma once

#include <hpgoal/checkpoint/checkpoint.h>
#include <hpgoal/output/files.h>

#include <fstream>

namespace hpgoal
{
std::uint32_t checksum_of(std::string_view bytes, std::uint32_t of_earlier_bytes = 0);

/// The texts and the numbers.
std::string head_bytes(const Checkpoint &checkpoint);
/// Those of successive stretches of cells may be joined.
std::string cell_bytes(const Checkpoint &checkpoint);
Checkpoint  checkpoint_from(std::string_view head, std::string_view cells);

class CheckpointWriter
{
public:
  CheckpointWriter(const std::filesystem::path &path, std::string_view head);

  void add_cells(std::string_view bytes);
  /// Appends the checksum. The file is then ready to be committed.
  AtomicFile &finish();

private:
  AtomicFile    file;
  std::uint32_t checksum = 0;
};

class CheckpointReader
{
public:
  /// Whether the file can be read and has the right checksum.
  static bool is_whole(const std::filesystem::path &path);

  /// For a whole file. Throws an InputError if it has another format.
  explicit CheckpointReader(const std::filesystem::path &path);

  const std::string &head() const { return first_field; }
  /// The next cells: about one of `parts` equal parts of those that are left.
  std::string next_cells(int parts);

private:
  std::string take(std::uint64_t count);
  std::string next_field();

  std::string   name;
  std::ifstream file;
  std::uint64_t left = 0;
  std::string   first_field;
};
} // namespace hpgoal
