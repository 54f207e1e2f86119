/// \file
/// Internal. The dense kernels of the multifrontal factorization.
#pragma once

#include <cstddef>
#include <span>

namespace hpgoal
{
/// The shape of a dense matrix whose leading unknowns, the pivots, are eliminated against the rest, the border.
///
/// Most fronts have a few dozen pivots, where BLAS spends its time on packing. So they are stored packed: a *half* is
/// a lower triangle, in strips of as many rows as a vector register has lanes, each strip column after column.
/// A symmetric matrix is one half. Any other has a second, the lower triangle of its transpose, whose diagonal is not
/// used. Factors are stored likewise: L, and then U^T unless it equals L. Pivots and border are both padded to whole
/// strips, and all storage is aligned to one column of a strip.
class Front
{
public:
#ifdef __AVX512F__
  static constexpr int lanes = 8;
#else
  static constexpr int lanes = 4;
#endif

  Front(int n_pivots, int n_border)
      : pivots(n_pivots), border(n_border), pivot_strips((n_pivots + lanes - 1) / lanes),
        strips(pivot_strips + (n_border + lanes - 1) / lanes)
  {
  }

  /// Roughly the processor cycles for one half: to assemble it, factorize it and solve with it a few times.
  static double cost(int n_pivots, int n_border);

  int n_pivots() const
  {
    return pivots;
  }
  int n_border() const
  {
    return border;
  }
  int first_border_row() const
  {
    return pivot_strips * lanes;
  }
  int n_rows() const
  {
    return strips * lanes;
  }
  /// Entry (i, j) of a half, i >= j, lies at row_offset(i) + lanes * j.
  static std::size_t row_offset(int row)
  {
    return triangle(row / lanes) + row % lanes;
  }
  std::size_t half_size() const
  {
    return triangle(strips);
  }
  std::size_t factor_size() const
  {
    return factor_offset(strips);
  }

  /// Adds the Schur complement in `half` to a half of the parent, in which the border has the increasing `rows`.
  void add_border(const double *half, std::span<const int> rows, double *parent_half) const;

  /// Writes the factors, and leaves the Schur complement in the border of `halves`. Rows are not exchanged. Returns
  /// the smallest pivot relative to its entry of `scales`: by size, or with its sign if there is one half.
  double factorize(double *halves, double *factors, int n_halves, const double *scales) const;

  /// Substitution with one factor, and with the transpose of one, on a vector of n_rows() entries.
  /// `scratch` has room for first_border_row() columns of a strip.
  void forward(const double *factor, double *x) const;
  void backward(const double *factor, double *x, double *scratch) const;

private:
  static std::size_t triangle(std::size_t n_strips)
  {
    return n_strips * (n_strips + 1) / 2 * lanes * lanes;
  }
  std::size_t factor_offset(int strip) const
  {
    return strip <= pivot_strips ? triangle(strip)
                                 : triangle(pivot_strips) + std::size_t{lanes} * pivots * (strip - pivot_strips);
  }

  template <int height>
  void   update(double *half, double *factor, const double *other_factor, int strip, int column, bool divide) const;
  double factorize_diagonal(double *halves, double *factors, int n_halves, int strip, const double *scales) const;

  int pivots, border, pivot_strips, strips;
};
} // namespace hpgoal
