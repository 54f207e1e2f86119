/// \file
/// Internal. Products of matrices so small that a call to BLAS would cost more than its arithmetic.
#pragma once

#include <array>
#include <cstddef>

namespace hpgoal
{
/// A matrix with entry (i, j) at `data[i * row_step + j * column_step]`.
struct Strided
{
  const double  *data        = nullptr;
  std::ptrdiff_t row_step    = 1;
  std::ptrdiff_t column_step = 1;
};

/// C = A B, or C += A B, where A is m by k and C is m by n, both stored by columns with no gaps.
void small_product(std::ptrdiff_t m, std::ptrdiff_t n, std::ptrdiff_t k, const double *a, const Strided &b, double *c,
                   bool add);

/// For vectors of n entries: y += factor x, and y = the sum of three vectors times their factors. The compiler's own
/// loops spend most of their time on the last few entries of such short vectors.
void add_multiple(std::ptrdiff_t n, double factor, const double *x, double *y);
void combine_three(std::ptrdiff_t n, const std::array<const double *, 3> &x, const std::array<double, 3> &factors,
                   double *y);
/// y_i = x_i table[indices_i], or y_i += that.
void multiply_gathered(std::ptrdiff_t n, const double *x, const double *table, const int *indices, double *y, bool add);
} // namespace hpgoal
