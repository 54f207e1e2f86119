#include <hpgoal/linear/front.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace hpgoal
{
namespace
{
constexpr int lanes = Front::lanes, tile = lanes * lanes;

/// One column of a strip.
using Pack [[gnu::vector_size(lanes * sizeof(double)), gnu::may_alias]] = double;

/// So many strips at once fill the vector registers.
#if defined(__AVX__) || defined(__aarch64__)
constexpr int full_height = 3;
#else
constexpr int full_height = 1;
#endif

/// The strips that are worked on together should stay in the second-level cache.
constexpr int cached_entries = 48 * 1024;

Pack *packs(double *entries)
{
  return reinterpret_cast<Pack *>(entries);
}
const Pack *packs(const double *entries)
{
  return reinterpret_cast<const Pack *>(entries);
}
} // namespace

double Front::cost(int n_pivots, int n_border)
{
  const Front  front(n_pivots, n_border);
  const double k = n_pivots, rows = front.n_rows(), b = rows - front.first_border_row();
  const double flops = k * (rows * rows + rows * b + b * b) / 3;
  return flops / 25 + 0.8 * b * b + 0.1 * rows * rows + 4 * static_cast<double>(front.factor_size()) +
         500 * front.pivot_strips;
}

void Front::add_border(const double *half, std::span<const int> rows, double *parent_half) const
{
  for (int first = 0; first < border; first += lanes)
    {
      const double *from   = half + row_offset(first_border_row() + first) + lanes * first_border_row();
      const int     height = std::min(lanes, border - first);
      // Rows of padding hold zeros, which may go anywhere.
      std::array<double *, lanes> to{};
      for (int i = 0; i < lanes; ++i)
        to[i] = parent_half + row_offset(rows[first + std::min(i, height - 1)]);
      for (int j = 0; j < first; ++j, from += lanes)
        {
          const std::size_t column = std::size_t{lanes} * rows[j];
#pragma GCC unroll 8
          for (int i = 0; i < lanes; ++i)
            to[i][column] += from[i];
        }
      for (int j = 0; j < height; ++j, from += lanes)
        for (int i = j; i < height; ++i)
          to[i][std::size_t{lanes} * rows[first + j]] += from[i];
    }
}

/// Subtracts from `height` tiles, from `strip` down in one column of tiles, what the pivots before them contribute.
/// With `divide` they are then solved against the diagonal tile and go to the factor, and otherwise they stay.
template <int height>
void Front::update(double *half, double *factor, const double *other_factor, int strip, int column, bool divide) const
{
  Pack  sums[height][lanes];
  Pack *left[height];
#pragma GCC unroll 8
  for (int i = 0; i < height; ++i)
    {
      left[i] = packs(factor + factor_offset(strip + i));
#pragma GCC unroll 8
      for (int j = 0; j < lanes; ++j)
        sums[i][j] = packs(half + triangle(strip + i))[column * lanes + j];
    }

  const double *right = other_factor + factor_offset(column);
  const int     depth = std::min(pivots, column * lanes);
  for (int k = 0; k < depth; ++k, right += lanes)
#pragma GCC unroll 8
    for (int j = 0; j < lanes; ++j)
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i)
        sums[i][j] -= left[i][k] * right[j];

  if (!divide)
    {
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i)
#pragma GCC unroll 8
        for (int j = 0; j < lanes; ++j)
          packs(half + triangle(strip + i))[column * lanes + j] = sums[i][j];
      return;
    }
  const int width = pivots - depth;
#pragma GCC unroll 8
  for (int j = 0; j < lanes; ++j)
    if (j < width)
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i)
        {
#pragma GCC unroll 8
          for (int k = 0; k < j; ++k)
            sums[i][j] -= sums[i][k] * right[k * lanes + j];
          sums[i][j] *= right[j * lanes + j];
          left[i][depth + j] = sums[i][j];
        }
}

/// The factors' diagonals hold the reciprocals of the square roots of the pivots, with their sign in U.
double Front::factorize_diagonal(double *halves, double *factors, int n_halves, int strip, const double *scales) const
{
  const std::size_t offset = triangle(strip) + std::size_t{tile} * strip;
  Pack *const a = packs(halves + offset), *const a_transposed = packs(halves + (n_halves - 1) * half_size() + offset);
  Pack *const l = packs(factors + offset), *const u = packs(factors + (n_halves - 1) * factor_size() + offset);
  double smallest = std::numeric_limits<double>::infinity();
  for (int j = 0; j < std::min(lanes, pivots - strip * lanes); ++j)
    {
      // The lanes above the diagonal are never read.
      Pack column = a[j], row = a_transposed[j];
      for (int k = 0; k < j; ++k)
        {
          column -= l[k] * u[k][j];
          row -= u[k] * l[k][j];
        }
      const double pivot = column[j], root = 1 / std::sqrt(std::abs(pivot)), signed_root = std::copysign(root, pivot);
      smallest = std::isfinite(pivot) ? std::min(smallest, (n_halves == 1 ? pivot : std::abs(pivot)) / scales[j]) : 0;
      u[j]     = row * root;
      l[j]     = column * signed_root;
      u[j][j]  = signed_root;
      l[j][j]  = root;
    }
  return smallest;
}

double Front::factorize(double *halves, double *factors, int n_halves, const double *scales) const
{
  const auto update_strips = [&](int first, int end, int column, bool divide) {
    for (int h = 0; h < n_halves; ++h)
      {
        double *const half = halves + h * half_size(), *const factor = factors + h * factor_size();
        const double *other = factors + (n_halves - 1 - h) * factor_size();
        int           strip = first;
        for (; strip + full_height <= end; strip += full_height)
          update<full_height>(half, factor, other, strip, column, divide);
        if (end - strip == 2)
          update<2>(half, factor, other, strip, column, divide);
        else if (end - strip == 1)
          update<1>(half, factor, other, strip, column, divide);
      }
  };

  double    smallest = std::numeric_limits<double>::infinity();
  const int together = full_height * std::max(2, cached_entries / (n_halves * full_height * lanes * (pivots + 1)));
  for (int first = 0; first < strips && pivots > 0; first += together)
    for (int column = 0, end = std::min(strips, first + together); column < end; ++column)
      if (column < first || column >= pivot_strips)
        update_strips(std::max(first, column), end, column, column < pivot_strips);
      else
        {
          update_strips(column, column + 1, column, false);
          smallest = std::min(smallest, factorize_diagonal(halves, factors, n_halves, column, scales + column * lanes));
          update_strips(column + 1, end, column, true);
        }
  return smallest;
}

void Front::forward(const double *factor, double *x) const
{
  for (int strip = 0; strip < strips; ++strip)
    {
      const Pack *l     = packs(factor + factor_offset(strip));
      const int   depth = std::min(pivots, strip * lanes);
      // Several sums hide the latency of the additions.
      Pack sums[4] = {packs(x)[strip]};
      int  k       = 0;
      for (; k + 4 <= depth; k += 4)
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i)
          sums[i] -= l[k + i] * x[k + i];
      for (; k < depth; ++k)
        sums[0] -= l[k] * x[k];
      Pack rest = (sums[0] + sums[1]) + (sums[2] + sums[3]);
      if (strip >= pivot_strips)
        packs(x)[strip] = rest;
#pragma GCC unroll 8
      for (int j = 0; j < lanes; ++j)
        if (depth + j < pivots)
          {
            x[depth + j] = rest[j] * l[depth + j][j];
            rest -= l[depth + j] * x[depth + j];
          }
    }
}

void Front::backward(const double *factor, double *x, double *scratch) const
{
  Pack *const sums = packs(scratch);
  std::fill_n(scratch, lanes * pivots, 0.);
  const auto accumulate = [&](int strip) {
    const Pack *l     = packs(factor + factor_offset(strip));
    const Pack  known = packs(x)[strip];
    for (int k = 0, depth = std::min(pivots, strip * lanes); k < depth; ++k)
      sums[k] += l[k] * known;
  };

  for (int strip = pivot_strips; strip < strips; ++strip)
    accumulate(strip);
  for (int strip = pivot_strips - 1; strip >= 0; --strip)
    {
      const int   first = strip * lanes, width = std::min(lanes, pivots - first);
      const Pack *l = packs(factor + factor_offset(strip)) + first;
      for (int j = width - 1; j >= 0; --j)
        {
          double rest = x[first + j];
#pragma GCC unroll 8
          for (int i = 0; i < lanes; ++i)
            rest -= sums[first + j][i];
          for (int i = width - 1; i > j; --i)
            rest -= l[j][i] * x[first + i];
          x[first + j] = rest * l[j][j];
        }
      std::fill(x + first + width, x + first + lanes, 0.);
      accumulate(strip);
    }
}
} // namespace hpgoal
