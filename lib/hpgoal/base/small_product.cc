#include <hpgoal/base/small_product.h>

#include <algorithm>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

namespace hpgoal
{
namespace
{
using Index = std::ptrdiff_t;

/// The first `count` lanes of a vector register.
#if defined(__AVX512F__)
using Packet = __m512d;
struct Lanes
{
  explicit Lanes(Index count) : mask(static_cast<__mmask8>((1U << count) - 1)) {}
  Packet   load(const double *from) const { return _mm512_maskz_loadu_pd(mask, from); }
  void     store(double *to, Packet value) const { _mm512_mask_storeu_pd(to, mask, value); }
  __mmask8 mask;
};
#elif defined(__AVX2__)
using Packet = __m256d;
struct Lanes
{
  explicit Lanes(Index n) : mask(_mm256_cmpgt_epi64(_mm256_set1_epi64x(n), _mm256_setr_epi64x(0, 1, 2, 3))), count(n) {}
  Packet load(const double *from) const { return _mm256_maskload_pd(from, mask); }
  /// AVX2's masked store takes some twenty cycles on AMD's processors.
  void store(double *to, Packet value) const
  {
    if (count == 4)
      return _mm256_storeu_pd(to, value);
    if (count >= 2)
      _mm_storeu_pd(to, _mm256_castpd256_pd128(value));
    if (count != 2)
      to[count - 1] = count == 1 ? value[0] : value[2];
  }
  __m256i mask;
  Index   count;
};
#else
using Packet = double __attribute__((vector_size(16)));
struct Lanes
{
  explicit Lanes(Index count) : both(count == 2) {}
  Packet load(const double *from) const { return Packet{from[0], both ? from[1] : 0}; }
  void   store(double *to, Packet value) const
  {
    to[both ? 1 : 0] = value[1];
    to[0]            = value[0];
  }
  bool both;
};
#endif
constexpr Index width = sizeof(Packet) / sizeof(double);

struct Product
{
  Index          m, k;
  const double  *a;
  const Strided &b;
  double        *c;
  bool           add;

  /// A tile of C that stays in registers. Only its last packet of rows may be partial.
  template <int packets, int columns>
  void tile(Index row, Index column, const Lanes &last) const
  {
    const Lanes full(width);
    Packet      sums[columns][packets]; // NOLINT(modernize-avoid-c-arrays): std::array would drop the alignment
#pragma GCC unroll 8
    for (int j = 0; j < columns; ++j)
#pragma GCC unroll 4
      for (int i = 0; i < packets; ++i)
        sums[j][i] = add ? (i + 1 < packets ? full : last).load(c + row + i * width + (column + j) * m) : Packet{};
    const double *left = a + row, *right = b.data + column * b.column_step;
    for (Index l = 0; l < k; ++l, left += m, right += b.row_step)
      {
#pragma GCC unroll 4
        for (int i = 0; i < packets; ++i)
          {
            const Packet factor = (i + 1 < packets ? full : last).load(left + i * width);
#pragma GCC unroll 8
            for (int j = 0; j < columns; ++j)
              sums[j][i] += factor * right[j * b.column_step];
          }
      }
#pragma GCC unroll 8
    for (int j = 0; j < columns; ++j)
#pragma GCC unroll 4
      for (int i = 0; i < packets; ++i)
        (i + 1 < packets ? full : last).store(c + row + i * width + (column + j) * m, sums[j][i]);
  }

  template <int packets>
  void strip(Index row, Index n) const
  {
    const Lanes last(std::min(width, m - row - (packets - 1) * width));
    Index       column = 0;
    // A single packet needs more columns to keep the processor's pipelines full.
    for (; packets == 1 && column + 8 <= n; column += 8)
      tile<1, 8>(row, column, last);
    for (; column + 4 <= n; column += 4)
      tile<packets, 4>(row, column, last);
    if (n - column == 3)
      tile<packets, 3>(row, column, last);
    else if (n - column == 2)
      tile<packets, 2>(row, column, last);
    else if (n - column == 1)
      tile<packets, 1>(row, column, last);
  }
};
} // namespace

void small_product(Index m, Index n, Index k, const double *a, const Strided &b, double *c, bool add)
{
  const Product product{m, k, a, b, c, add};
  Index         row = 0;
  // Four packets of rows are best taken as two and two.
  for (; m - row > 2 * width && (m - row <= 3 * width || m - row > 4 * width); row += 3 * width)
    product.strip<3>(row, n);
  if (m - row > 3 * width)
    {
      product.strip<2>(row, n);
      row += 2 * width;
    }
  if (m - row > width)
    product.strip<2>(row, n);
  else if (m > row)
    product.strip<1>(row, n);
}

void add_multiple(Index n, double factor, const double *x, double *y)
{
  for (Index i = 0; i < n; i += width)
    {
      const Lanes lanes(std::min(width, n - i));
      lanes.store(y + i, lanes.load(y + i) + factor * lanes.load(x + i));
    }
}

void combine_three(Index n, const std::array<const double *, 3> &x, const std::array<double, 3> &factors, double *y)
{
  const auto [a, b, c]          = x;
  const auto [of_a, of_b, of_c] = factors;
  for (Index i = 0; i < n; i += width)
    {
      const Lanes lanes(std::min(width, n - i));
      lanes.store(y + i, of_a * lanes.load(a + i) + of_b * lanes.load(b + i) + of_c * lanes.load(c + i));
    }
}

void multiply_gathered(Index n, const double *__restrict x, const double *__restrict table,
                       const int *__restrict indices, double *__restrict y, bool add)
{
  if (add)
    for (Index i = 0; i < n; ++i)
      y[i] += x[i] * table[indices[i]];
  else
    for (Index i = 0; i < n; ++i)
      y[i] = x[i] * table[indices[i]];
}
} // namespace hpgoal
