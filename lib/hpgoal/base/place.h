/// \file
/// Internal. A point in space as messages give it.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace hpgoal
{
/// As "(0.5, 0)". A coordinate that is lost against the others, or against the size of the model, is written as 0.
inline std::string place_text(const auto &point, double size_of_model = 0)
{
  std::vector<double> coordinates(point.begin(), point.end());
  double              negligible = 1e-11 * size_of_model;
  for (const double x : coordinates)
    negligible = std::max(negligible, 1e-7 * std::abs(x));
  std::ranges::replace_if(
      coordinates, [&](double x) { return std::abs(x) <= negligible; }, 0);
  return fmt::format("({:.6g})", fmt::join(coordinates, ", "));
}
} // namespace hpgoal
