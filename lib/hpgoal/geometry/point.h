/// \file
/// Internal. Arithmetic on points.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace hpgoal
{
template <std::size_t n>
std::array<double, n> operator+(std::array<double, n> a, const std::array<double, n> &b)
{
  for (std::size_t i = 0; i < n; ++i)
    a[i] += b[i];
  return a;
}

template <std::size_t n>
std::array<double, n> operator-(std::array<double, n> a, const std::array<double, n> &b)
{
  for (std::size_t i = 0; i < n; ++i)
    a[i] -= b[i];
  return a;
}

template <std::size_t n>
std::array<double, n> operator*(double factor, std::array<double, n> a)
{
  for (double &coordinate : a)
    coordinate *= factor;
  return a;
}

template <std::size_t n>
double dot(const std::array<double, n> &a, const std::array<double, n> &b)
{
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i)
    sum += a[i] * b[i];
  return sum;
}

template <std::size_t n>
double norm(const std::array<double, n> &a)
{
  return std::sqrt(dot(a, a));
}

inline std::array<double, 3> cross(const std::array<double, 3> &a, const std::array<double, 3> &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <std::size_t n>
double determinant(const std::array<std::array<double, n>, n> &columns)
{
  if constexpr (n == 2)
    return columns[0][0] * columns[1][1] - columns[0][1] * columns[1][0];
  else
    return dot(columns[0], cross(columns[1], columns[2]));
}

/// The weights that combine `columns` into `right`; not finite if the columns are dependent.
template <std::size_t n>
std::array<double, n> solve_columns(const std::array<std::array<double, n>, n> &columns,
                                    const std::array<double, n>                &right)
{
  std::array<double, n> weights;
  for (std::size_t j = 0; j < n; ++j)
    {
      std::array<std::array<double, n>, n> replaced = columns;
      replaced[j]                                   = right;
      weights[j]                                    = determinant(replaced) / determinant(columns);
    }
  return weights;
}

/// The smallest axis-parallel box around some points.
template <std::size_t n>
struct Bounds
{
  Bounds()
  {
    lower.fill(std::numeric_limits<double>::infinity());
    upper.fill(-std::numeric_limits<double>::infinity());
  }

  void add(const std::array<double, n> &x)
  {
    for (std::size_t i = 0; i < n; ++i)
      {
        lower[i] = std::min(lower[i], x[i]);
        upper[i] = std::max(upper[i], x[i]);
      }
  }

  bool contains(const std::array<double, n> &x) const
  {
    for (std::size_t i = 0; i < n; ++i)
      if (x[i] < lower[i] || x[i] > upper[i])
        return false;
    return true;
  }

  double diameter() const { return norm(upper - lower); }
  /// About one unit in the last place of the coordinates.
  double round_off() const { return std::numeric_limits<double>::epsilon() * std::max(norm(lower), norm(upper)); }

  std::array<double, n> lower, upper;
};
} // namespace hpgoal
