/// \file
/// Internal. How strong a singularity a corner can have, from its angles, its materials and its boundary conditions.
#pragma once

#include <optional>
#include <span>

namespace hpgoal
{
/// One of the sectors around a corner, which follow each other without gaps.
struct Sector
{
  double angle = 0, diffusion = 1;
};

/// Whether the first and the last side of the sectors have a prescribed value, and not a flux.
struct SectorEnds
{
  bool first_has_value = true, last_has_value = true;
};

/// The least lambda > 0 for which div(mu grad u) = 0 has a solution r^lambda g(angle). Without `ends`, the sectors
/// close around the corner, where g comes back times `sign`. With several materials it is found to within 0.01, and
/// only up to 2.
double least_exponent(std::span<const Sector> sectors, std::optional<SectorEnds> ends, double sign = 1);
} // namespace hpgoal
