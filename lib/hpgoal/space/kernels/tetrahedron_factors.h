/// \file
/// Internal. The three factors of the modes of P_p on the cube (r, s, t) that collapses onto the tetrahedron.
///
/// With the mode A(r) B(s) C(t), and g_r = A' B C / ((1 - s)(1 - t)), g_s = A B' C / (1 - t) and g_t = A B C', the
/// derivatives by x, y and z are g_r, g_s + r g_r and g_t + s g_s + r g_r. The divisions leave no remainder.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/space/element_modes.h>

namespace hpgoal
{
/// For the value, g_r, g_s and g_t: which of the value, the quotient and the slope they take in s and in t.
inline constexpr std::array<int, 4> kind_in_s{0, 1, 2, 0}, kind_in_t{0, 1, 1, 2};

/// Each factor at some values of its coordinate.
struct TetrahedronFactors
{
  TetrahedronFactors(const ElementModes &element, const Column &r, const Column &s, const Column &t);

  /// The values and the slopes of the factors in r, points by factors.
  std::array<Matrix, 2> along;
  /// A column for each mode of the base, or of the cell: its factor in s, or in t. It has the values, the values over
  /// 1 - s or 1 - t, and the slopes.
  Matrix across, up;
  /// For each mode of the base the number of its factor in r, and for each mode of the cell that of its base mode.
  std::vector<int> factor_along, base_of;
};
} // namespace hpgoal
