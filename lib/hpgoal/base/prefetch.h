/// \file
/// Internal. Asks the processor to fetch an array that will be read soon.
#pragma once

#include <algorithm>
#include <cstddef>

namespace hpgoal
{
/// The processor follows a long array by itself, so only the start of one is asked for.
inline void prefetch(const double *entries, std::size_t size)
{
  constexpr std::size_t line = 8, most = 2048;
  for (std::size_t i = 0; i < std::min(size, most); i += line)
    __builtin_prefetch(entries + i, 0, 2);
}
} // namespace hpgoal
