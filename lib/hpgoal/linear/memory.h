/// \file
/// Internal. How much memory a rank may use, and large arrays in it.
#pragma once

#include <hpgoal/base/communicator.h>

#include <cstdlib>
#include <filesystem>
#include <memory>

namespace hpgoal
{
/// The least limit in bytes of this process's control groups and their ancestors, or infinity.
/// `root` is where proc and sys are found.
double control_group_limit(const std::filesystem::path &root = "/");

/// Collective. The bytes of the node or the control group, shared among its ranks. Unlike the free memory, this is
/// the same in every run.
double memory_per_rank(const Communicator &communicator);

/// Uninitialized, and aligned for any vector instruction. Touching memory for the first time takes as long as the
/// factorization that fills it, so a large array lies on huge pages, and its memory is kept for the next one.
class AlignedArray
{
public:
  struct Storage
  {
    std::unique_ptr<double, decltype(&std::free)> entries{nullptr, &std::free};
    /// In bytes: what was allocated, and how much of it has ever been asked for.
    std::size_t capacity = 0, used = 0;
  };

  explicit AlignedArray(std::size_t size = 0) { resize(size); }
  AlignedArray(const AlignedArray &)            = delete;
  AlignedArray &operator=(const AlignedArray &) = delete;
  ~AlignedArray();

  /// Loses the entries, and never shrinks.
  void resize(std::size_t size);

  double *data() const { return storage.entries.get(); }

private:
  Storage storage;
};
} // namespace hpgoal
