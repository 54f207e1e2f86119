/// \file
/// Internal. How many ranks a run that was started plainly should use.
#pragma once

#include <hpgoal/space/block_layout.h>

#include <filesystem>

namespace hpgoal
{
/// The CPUs that this process may use, by its affinity mask and the quota of its control group.
int usable_cores(const std::filesystem::path &root = "/");

/// What this rank's cells cost a level, by the weights that they are dealt by.
double predicted_seconds(const BlockLayout &layout);

/// For a single rank: on how many of `cores` to solve about `levels` more levels, the first on this layout. It is 1
/// unless more repay their start, at which the input is read again. It goes by predicted time, so runs are repeatable.
int ranks_worth_starting(const BlockLayout &layout, double levels, double input_seconds, int cores);
} // namespace hpgoal
