/// \file
/// Internal. The one-dimensional factors of Sherwin and Karniadakis's modes on simplices.
#pragma once

#include <hpgoal/base/dense.h>

#include <array>
#include <span>

namespace hpgoal
{
/// Functions of one variable, a column each. Slopes may be left empty.
struct Factors
{
  Columns values, slopes;
};

/// The same functions B_k as modes_1d.
Factors line_modes(const Column &t, int degree, bool with_slopes);

/// What a mode of degree i on the base of a simplex is multiplied by on the way to the apex at s = 1. For (i, j) it is
///
///     B_j(s)                                           for i < 2,
///     (1 - s)^i                                        for i >= 2 and j = 0,
///     (1 - s)^i s P_(j-2)^(2i-1, 1)(2s - 1), scaled    for i, j >= 2.
///
/// No product may exceed `degree`.
Factors upward_factors(std::span<const std::array<int, 2>> indices, int degree, const Column &s, bool with_slopes);

/// Room for the kernels' intermediate sums, which lasts from call to call.
double *work_space(Index size);
} // namespace hpgoal
