#include <hpgoal/space/kernels/triangle_shapes.h>

#include <utility>

namespace hpgoal
{
namespace
{
/// Functions of one variable, a column each. Slopes may be left empty.
struct Factors
{
  Columns values, slopes;
};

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

/// The same functions as modes_1d.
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
} // namespace

Matrix triangle_modes(const ElementModes &element, const Column &r, const Column &s, bool with_derivatives)
{
  const int     degree = element.degree();
  const Index   n      = r.size();
  const Factors along = line_modes(r, degree, with_derivatives), up = line_modes(s, degree, with_derivatives);
  Columns       powers = Columns::Ones(n, degree + 1);
  for (int i = 1; i <= degree; ++i)
    powers.col(i) = powers.col(i - 1) * (1 - s);
  std::vector<Factors> inner(degree);
  for (int i = 2; i < degree; ++i)
    inner[i] = bubbles(s, degree - i, 2 * i - 1, i, with_derivatives);

  Matrix table(with_derivatives ? 3 * n : n, element.n_modes());
  for (int mode = 0; mode < element.n_modes(); ++mode)
    {
      const int           i = element.index(mode)[0], j = element.index(mode)[1];
      Eigen::Map<Columns> jet(&table(0, mode), n, table.rows() / n);
      // The inner modes get gradients of about the size that the others have.
      const double   scale  = i >= 2 && j >= 2 ? std::sqrt(2. * (i + j) - 2) * (i + j - 1) / (j - 1) / std::sqrt(i) : 1;
      const Factors &second = i < 2 ? up : inner[std::min(i, degree - 1)];
      const bool     on_base = i >= 2 && j == 0;
      const int      column  = i < 2 ? j : j - 2;
      const auto     height  = on_base ? std::as_const(powers).col(i) : second.values.col(column);
      jet.col(0)             = scale * along.values.col(i) * height;
      if (!with_derivatives)
        continue;
      jet.col(1) = scale * along.slopes.col(i) * height;
      jet.col(2) = (on_base ? -i : scale) * along.values.col(i) *
                   (on_base ? std::as_const(powers).col(i - 1) : second.slopes.col(column));
    }

  table.col(2).setZero();
  table.col(2).head(n) = s;
  if (with_derivatives)
    table.col(2).tail(n).setOnes();
  return table;
}

TriangleShapes::TriangleShapes(const ElementModes &triangle_element, const Axes &axes) : element(triangle_element)
{
  const std::vector<double> first = axes[0].points(), second = axes[1].points();
  n_points = static_cast<Index>(first.size() * second.size());
  Column r(n_points), s(n_points);
  for (Index q = 0; q < n_points; ++q)
    {
      r[q] = first[q % first.size()];
      s[q] = second[q / first.size()];
    }
  table = triangle_modes(element, r, s, true);
}

Columns TriangleShapes::evaluate(const double *coefficients) const
{
  Columns jet(n_points, 3);
  Vector::Map(jet.data(), jet.size()).noalias() = table * Vector::Map(coefficients, table.cols());
  return jet;
}

void TriangleShapes::integrate(const Columns &factors, double *sums) const
{
  Vector::Map(sums, table.cols()).noalias() += table.transpose() * Vector::Map(factors.data(), table.rows());
}

void TriangleShapes::combine(const std::array<const double *, 3> &factors, double *out, Index stride) const
{
  const auto column = [this](const double *first) { return Column::Map(first, n_points); };
  for (Index mode = 0; mode < table.cols(); ++mode)
    {
      const double *jet                          = &table(0, mode);
      Column::Map(out + mode * stride, n_points) = column(jet) * column(factors[0]) +
                                                   column(jet + n_points) * column(factors[1]) +
                                                   column(jet + 2 * n_points) * column(factors[2]);
    }
}

void TriangleShapes::add_matrix(const Columns &factors, Matrix &block) const
{
  // Plain diffusion has no term with the test function's value, and a mass matrix none with its derivatives.
  const auto unused = [&](int a) {
    return (factors.col(a) == 0).all() && (factors.col(a + 3) == 0).all() && (factors.col(a + 6) == 0).all();
  };
  const int first = unused(0) ? 1 : 0, last = unused(2) && unused(1) ? 1 : 3;
  if (first == last)
    return;

  static std::vector<double> buffer;
  const Index                rows = (last - first) * n_points;
  buffer.resize(std::max<std::size_t>(buffer.size(), rows * table.cols()));
  for (int a = first; a < last; ++a)
    combine({&factors(0, a), &factors(0, a + 3), &factors(0, a + 6)}, buffer.data() + (a - first) * n_points, rows);
  block.noalias() +=
      table.middleRows(first * n_points, rows).transpose() * Matrix::Map(buffer.data(), rows, table.cols());
}

Matrix TriangleShapes::combine(const Columns &factors) const
{
  Matrix result(n_points, table.cols());
  combine({&factors(0, 0), &factors(0, 1), &factors(0, 2)}, result.data(), n_points);
  return result;
}

const Matrix &TriangleShapes::trace(int face) const
{
  if (trace_values.size() == 0)
    trace_values = table.topRows(n_points)(Eigen::all, element.face_modes(face));
  return trace_values;
}
} // namespace hpgoal
