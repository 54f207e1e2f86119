#include <hpgoal/space/kernels/collapsed_factors.h>

#include <utility>
#include <vector>

namespace hpgoal
{
namespace
{
/// The Jacobi polynomials P_k^(alpha, 1)(2t - 1) for k < count, each times (1 - t)^power t.
///
/// Keeping the roots at the ends as factors keeps derivatives accurate next to the apex.
Factors bubbles(const Column &t, int count, double alpha, int power, bool with_slopes)
{
  Factors result{Columns(t.size(), count), Columns(t.size(), with_slopes ? count : 0)};
  if (count == 0)
    return result;
  Column lower = Column::Ones(t.size());
  for (int k = 1; k < power; ++k)
    lower *= 1 - t;
  result.values.col(0) = lower * (1 - t) * t;
  if (with_slopes)
    result.slopes.col(0) = lower * (1 - (power + 1) * t);
  for (int k = 1; k < count; ++k)
    {
      const double sum = 2 * k + alpha + 1, scale = 1 / (2 * k * (k + alpha + 1) * (sum - 2));
      const double linear = scale * (sum - 1) * sum * (sum - 2), constant = scale * (sum - 1) * (alpha * alpha - 1);
      const double back    = k > 1 ? scale * 2 * (k + alpha - 1) * k * sum : 0;
      const int    before  = std::max(k - 2, 0);
      const auto   factor  = linear * (2 * t - 1) + constant;
      result.values.col(k) = factor * result.values.col(k - 1) - back * result.values.col(before);
      if (with_slopes)
        result.slopes.col(k) = factor * result.slopes.col(k - 1) + 2 * linear * result.values.col(k - 1) -
                               back * result.slopes.col(before);
    }
  return result;
}
} // namespace

Factors line_modes(const Column &t, int degree, bool with_slopes)
{
  const Factors inner = bubbles(t, degree - 1, 1, 1, with_slopes);
  Factors       result{Columns(t.size(), degree + 1), Columns(t.size(), degree + 1)};
  result.values.col(0) = 1 - t;
  result.values.col(1) = t;
  result.slopes.col(0) = -1;
  result.slopes.col(1) = 1;
  for (int k = 2; k <= degree; ++k)
    {
      const double scale   = -std::sqrt(2 * k - 1.) / (k - 1);
      result.values.col(k) = scale * inner.values.col(k - 2);
      if (with_slopes)
        result.slopes.col(k) = scale * inner.slopes.col(k - 2);
    }
  return result;
}

Factors upward_factors(std::span<const std::array<int, 2>> indices, int degree, const Column &s, bool with_slopes)
{
  const Index   n      = std::ssize(indices);
  const Factors line   = line_modes(s, degree, with_slopes);
  Columns       powers = Columns::Ones(s.size(), degree + 1);
  for (int i = 1; i <= degree; ++i)
    powers.col(i) = powers.col(i - 1) * (1 - s);
  std::vector<Factors> inner(degree);
  for (int i = 2; i < degree; ++i)
    inner[i] = bubbles(s, degree - i, 2 * i - 1, i, with_slopes);

  Factors result{Columns(s.size(), n), Columns(s.size(), with_slopes ? n : 0)};
  for (int mode = 0; mode < n; ++mode)
    {
      const auto [i, j]  = indices[mode];
      const bool on_base = i >= 2 && j == 0;
      // The inner modes get gradients of about the size that the others have.
      const double   scale  = i >= 2 && j >= 2 ? std::sqrt(2. * (i + j) - 2) * (i + j - 1) / (j - 1) / std::sqrt(i) : 1;
      const Factors &family = i < 2 ? line : inner[std::min(i, degree - 1)];
      const int      column = i < 2 ? j : j - 2;
      result.values.col(mode) = scale * (on_base ? std::as_const(powers).col(i) : family.values.col(column));
      if (with_slopes)
        result.slopes.col(mode) =
            (on_base ? -i : scale) * (on_base ? std::as_const(powers).col(i - 1) : family.slopes.col(column));
    }
  return result;
}

double *work_space(Index size)
{
  static std::vector<double> buffer;
  buffer.resize(std::max<std::size_t>(buffer.size(), size));
  return buffer.data();
}
} // namespace hpgoal
