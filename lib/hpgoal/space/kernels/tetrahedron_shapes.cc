#include <hpgoal/base/small_product.h>
#include <hpgoal/space/kernels/collapsed_factors.h>
#include <hpgoal/space/kernels/tetrahedron_shapes.h>

namespace hpgoal
{
namespace
{
Column column_of(const Axis &axis)
{
  const std::vector<double> points = axis.points();
  return Column::Map(points.data(), std::ssize(points));
}
} // namespace

Matrix tetrahedron_modes(const ElementModes &element, std::span<const std::array<double, 3>> points,
                         bool with_derivatives)
{
  const Index n = std::ssize(points);
  Columns     at(n, 3);
  for (Index q = 0; q < n; ++q)
    at.row(q) << points[q][0], points[q][1], points[q][2];
  const TetrahedronFactors factors(element, at.col(0), at.col(1), at.col(2));

  Matrix table(with_derivatives ? 4 * n : n, element.n_modes());
  for (int mode = 0; mode < element.n_modes(); ++mode)
    {
      const int           base = factors.base_of[mode];
      Eigen::Map<Columns> jet(&table(0, mode), n, table.rows() / n);
      for (int a = 0; a < jet.cols(); ++a)
        jet.col(a) = factors.along[a == 1 ? 1 : 0].col(factors.factor_along[base]).array() *
                     factors.across.col(base).segment(kind_in_s[a] * n, n).array() *
                     factors.up.col(mode).segment(kind_in_t[a] * n, n).array();
      if (!with_derivatives)
        continue;
      jet.col(3) += at.col(1) * jet.col(2) + at.col(0) * jet.col(1);
      jet.col(2) += at.col(0) * jet.col(1);
    }
  return table;
}

TetrahedronShapes::TetrahedronShapes(const ElementModes &tetrahedron_element, const Axes &lattice)
    : element(tetrahedron_element), axes(lattice),
      modes(element, column_of(axes[0]), column_of(axes[1]), column_of(axes[2])), n_r(modes.along[0].rows()),
      n_s(modes.across.rows() / 3), n_t(modes.up.rows() / 3), r(column_of(axes[0]).replicate(n_s * n_t, 1)),
      s(column_of(axes[1]).transpose().replicate(n_r, n_t).reshaped()), transposed_along{modes.along[0].transpose(),
                                                                                         modes.along[1].transpose()}
{
}

const Matrix &TetrahedronShapes::table() const
{
  if (jets.size() == 0)
    {
      jets.resize(element.n_modes(), 4 * r.size());
      for (int mode = 0; mode < element.n_modes(); ++mode)
        jets.row(mode) = evaluate(Vector(Vector::Unit(element.n_modes(), mode)).data()).reshaped().transpose();
    }
  return jets;
}

Columns TetrahedronShapes::evaluate(const double *coefficients) const
{
  const auto &[along, across, up, factor_along, base_of] = modes;
  const Index   n_base = across.cols(), n_factors = along[0].cols(), sheet = n_s * n_t, height = 3 * n_t;
  const Index   size  = height * n_base + 4 * sheet * n_factors;
  double *const lines = work_space(size), *const sheets = lines + height * n_base;
  std::fill_n(lines, size, 0.);
  for (Index mode = 0; mode < up.cols(); ++mode)
    add_multiple(height, coefficients[mode], &up(0, mode), lines + height * base_of[mode]);
  for (Index base = 0; base < n_base; ++base)
    for (int a = 0; a < 4; ++a)
      small_product(n_s, n_t, 1, &across(kind_in_s[a] * n_s, base), {lines + height * base + kind_in_t[a] * n_t, 0, 1},
                    sheets + sheet * (a * n_factors + factor_along[base]), true);

  Columns jet(r.size(), 4);
  for (int a = 0; a < 4; ++a)
    small_product(n_r, sheet, n_factors, along[a == 1 ? 1 : 0].data(), {sheets + sheet * a * n_factors, sheet, 1},
                  &jet(0, a), false);
  jet.col(3) += s * jet.col(2) + r * jet.col(1);
  jet.col(2) += r * jet.col(1);
  return jet;
}

void TetrahedronShapes::integrate(const Columns &factors, double *sums) const
{
  const auto &[along, across, up, factor_along, base_of] = modes;
  const Index   n_base = across.cols(), n_factors = along[0].cols(), sheet = n_s * n_t, height = 3 * n_t;
  double *const lines = work_space(height * n_base + 4 * sheet * n_factors + 2 * r.size()), *const sheets =
                                                                                                lines + height * n_base;
  Eigen::Map<Columns> mixed(sheets + 4 * sheet * n_factors, r.size(), 2);
  mixed.col(0) = factors.col(1) + r * (factors.col(2) + factors.col(3));
  mixed.col(1) = factors.col(2) + s * factors.col(3);
  for (int a = 0; a < 4; ++a)
    small_product(n_factors, sheet, n_r, transposed_along[a == 1 ? 1 : 0].data(),
                  {a == 1 || a == 2 ? &mixed(0, a - 1) : &factors(0, a), 1, n_r}, sheets + sheet * a * n_factors,
                  false);

  std::fill_n(lines, height * n_base, 0.);
  for (Index base = 0; base < n_base; ++base)
    for (int a = 0; a < 4; ++a)
      {
        const double *const own = &across(kind_in_s[a] * n_s, base);
        const double       *in  = sheets + sheet * a * n_factors + factor_along[base];
        double *const       out = lines + height * base + kind_in_t[a] * n_t;
        for (Index k = 0; k < n_t; ++k, in += n_factors * n_s)
          {
            double sum = 0;
            for (Index j = 0; j < n_s; ++j)
              sum += own[j] * in[n_factors * j];
            out[k] += sum;
          }
      }
  for (Index mode = 0; mode < up.cols(); ++mode)
    sums[mode] += up.col(mode).dot(Vector::Map(lines + height * base_of[mode], height));
}

void TetrahedronShapes::collapse(Columns &factors, int first, int step) const
{
  factors.col(first) += r * (factors.col(first + step) + factors.col(first + 2 * step));
  factors.col(first + step) += s * factors.col(first + 2 * step);
}

void TetrahedronShapes::add_matrix(const Columns &factors, Matrix &block) const
{
  Columns collapsed = factors;
  for (int k = 0; k < 4; ++k)
    collapse(collapsed, 1 + 4 * k, 1);
  for (int k = 0; k < 4; ++k)
    collapse(collapsed, 4 + k, 4);
  if (!matrices)
    matrices.emplace(modes);
  matrices->add(collapsed, block);
}

void TetrahedronShapes::add_uniform_matrix(const Columns &factors, Matrix &block) const
{
  for (int k = 0; k < 16; ++k)
    if (factors(0, k) != 0)
      {
        if (uniform_matrices[k].size() == 0)
          {
            Columns unit = Columns::Zero(r.size(), 16);
            unit.col(k)  = reference_weights(axes, Shape::tetrahedron);
            uniform_matrices[k].setZero(block.rows(), block.cols());
            add_matrix(unit, uniform_matrices[k]);
          }
        block += factors(0, k) * uniform_matrices[k];
      }
}

Matrix TetrahedronShapes::combine(const Columns &factors) const
{
  const Index n = element.n_modes(), n_points = r.size();
  Matrix      by_modes(n, n_points);
  for (Index q = 0; q < n_points; ++q)
    {
      const auto entry = [&](int a) { return &table()(0, a * n_points + q); };
      combine_three(n, {entry(1), entry(2), entry(3)}, {factors(q, 1), factors(q, 2), factors(q, 3)}, &by_modes(0, q));
      if (factors(q, 0) != 0)
        add_multiple(n, factors(q, 0), entry(0), &by_modes(0, q));
    }
  return by_modes.transpose();
}

const Matrix &TetrahedronShapes::trace(int face) const
{
  if (trace_values.size() == 0)
    trace_values = table().leftCols(r.size())(element.face_modes(face), Eigen::all).transpose();
  return trace_values;
}
} // namespace hpgoal
