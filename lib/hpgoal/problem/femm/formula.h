/// \file
/// Internal. FEMM's formulas and coordinates as expressions of hpgoal.
#pragma once

#include <hpgoal/problem/femm/file.h>

namespace hpgoal::femm
{
/// Expressions for where a point was drawn, in the file's unit, before an air gap turned it by this angle.
struct DrawnCoordinates
{
  DrawnCoordinates(const File &file, double turned);

  /// `theta` is in degrees.
  std::string x, y, radius, theta;
};

/// The direction of a label's magnet, in radians. Throws an InputError if its formula cannot be read.
std::string direction_of(const Label &label, const File &file);
} // namespace hpgoal::femm
