/// \file
/// What the benchmarks in C++ share.
#pragma once

#include <algorithm>
#include <cmath>
#include <ctime>
#include <functional>

namespace hpgoal
{
/// The least CPU time of several calls, which other jobs on the machine disturb the least.
inline double best_cpu_seconds(const std::function<void()> &work, int repeats = 7)
{
  double best = INFINITY;
  for (int repeat = 0; repeat < repeats; ++repeat)
    {
      const std::clock_t start = std::clock();
      work();
      best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
  return best;
}
} // namespace hpgoal
