/// \file
/// Internal. Replaces FEMM's air-gap elements by what they stand for.
#pragma once

#include <hpgoal/problem/femm/file.h>

namespace hpgoal::femm
{
/// Turns the parts inside and outside of each gap by its angles, and draws its ring with a label of air. Where the two
/// parts of a sector end up at different angles, each gets half of the ring, and periodic arcs join the halves.
void draw_air_gaps(File &file);
} // namespace hpgoal::femm
