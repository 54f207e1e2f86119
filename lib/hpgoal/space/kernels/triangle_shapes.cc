#include <hpgoal/base/small_product.h>
#include <hpgoal/space/kernels/collapsed_factors.h>
#include <hpgoal/space/kernels/triangle_shapes.h>

namespace hpgoal
{
namespace
{
/// The mode of the apex has the constant 1 as its factor along r.
constexpr int apex_mode = 2;

/// For each mode, its factor that depends on s.
Factors factors_in_s(const ElementModes &element, const Column &s, bool with_slopes)
{
  std::vector<std::array<int, 2>> indices(element.n_modes());
  for (int mode = 0; mode < element.n_modes(); ++mode)
    indices[mode] = {element.index(mode)[0], element.index(mode)[1]};
  return upward_factors(indices, element.degree(), s, with_slopes);
}
} // namespace

Matrix triangle_modes(const ElementModes &element, const Column &r, const Column &s, bool with_derivatives)
{
  const Index   n     = r.size();
  const Factors along = line_modes(r, element.degree(), with_derivatives),
                up    = factors_in_s(element, s, with_derivatives);

  Matrix table(with_derivatives ? 3 * n : n, element.n_modes());
  for (int mode = 0; mode < element.n_modes(); ++mode)
    {
      const int           i = element.index(mode)[0];
      Eigen::Map<Columns> jet(&table(0, mode), n, table.rows() / n);
      jet.col(0) = along.values.col(i) * up.values.col(mode);
      if (!with_derivatives)
        continue;
      jet.col(1) = along.slopes.col(i) * up.values.col(mode);
      jet.col(2) = along.values.col(i) * up.slopes.col(mode);
    }
  table.col(apex_mode).setZero();
  table.col(apex_mode).head(n) = s;
  if (with_derivatives)
    table.col(apex_mode).tail(n).setOnes();
  return table;
}

TriangleShapes::TriangleShapes(const ElementModes &triangle_element, const Axes &axes) : element(triangle_element)
{
  const std::vector<double> first = axes[0].points(), second = axes[1].points();
  const Column r = Column::Map(first.data(), std::ssize(first)), s = Column::Map(second.data(), std::ssize(second));
  n_points = r.size() * s.size();

  const int     constant      = element.degree() + 1;
  const Factors line          = line_modes(r, element.degree(), true);
  along                       = {Matrix::Ones(r.size(), constant + 1), Matrix::Zero(r.size(), constant + 1)};
  along[0].leftCols(constant) = line.values;
  along[1].leftCols(constant) = line.slopes;
  transposed_along            = {along[0].transpose(), along[1].transpose()};
  for (int mode = 0; mode < element.n_modes(); ++mode)
    factor_along.push_back(mode == apex_mode ? constant : element.index(mode)[0]);

  const Factors upward = factors_in_s(element, s, true);
  up.resize(2 * s.size(), element.n_modes());
  up << upward.values.matrix(), upward.slopes.matrix();
}

const Matrix &TriangleShapes::table() const
{
  const Index n_r = along[0].rows(), n_s = up.rows() / 2;
  if (jets.size() == 0)
    {
      jets.resize(element.n_modes(), 3 * n_points);
      for (Index q = 0; q < n_points; ++q)
        for (int mode = 0; mode < element.n_modes(); ++mode)
          for (int a = 0; a < 3; ++a)
            jets(mode, a * n_points + q) =
                along[a == 1 ? 1 : 0](q % n_r, factor_along[mode]) * up(q / n_r + (a == 2 ? n_s : 0), mode);
    }
  return jets;
}

Columns TriangleShapes::evaluate(const double *coefficients) const
{
  // For each factor along r, the sum of what it multiplies: the values, and then the slopes, at each s.
  const Index   n_r = along[0].rows(), n_factors = along[0].cols(), height = up.rows(), n_s = height / 2;
  double *const sums = work_space(height * n_factors);
  std::fill_n(sums, height * n_factors, 0.);
  for (Index mode = 0; mode < up.cols(); ++mode)
    add_multiple(height, coefficients[mode], &up(0, mode), sums + height * factor_along[mode]);

  Columns jet(n_points, 3);
  for (int a = 0; a < 3; ++a)
    small_product(n_r, n_s, n_factors, along[a == 1 ? 1 : 0].data(), {sums + (a == 2 ? n_s : 0), height, 1}, &jet(0, a),
                  false);
  return jet;
}

void TriangleShapes::integrate(const Columns &factors, double *sums) const
{
  // For each s, the moments with the factors along r: those that take a value in s, and then those that take a slope.
  const Index   n_r = along[0].rows(), n_factors = along[0].cols(), height = up.rows(), n_s = height / 2;
  double *const moments = work_space(height * n_factors);
  for (int a = 0; a < 3; ++a)
    small_product(n_factors, n_s, n_r, transposed_along[a == 1 ? 1 : 0].data(), {&factors(0, a), 1, n_r},
                  moments + (a == 2 ? n_factors * n_s : 0), a == 1);
  for (Index mode = 0; mode < up.cols(); ++mode)
    {
      const double *const own = &up(0, mode), *const shared = moments + factor_along[mode];
      std::array<double, 2> halves{};
      for (Index k = 0; k < n_s; ++k)
        halves = {halves[0] + own[k] * shared[n_factors * k], halves[1] + own[n_s + k] * shared[n_factors * (n_s + k)]};
      sums[mode] += halves[0] + halves[1];
    }
}

void TriangleShapes::combine(const std::array<const double *, 3> &factors, double *out) const
{
  const Index         n      = element.n_modes();
  const double *const values = table().data();
  for (Index q = 0; q < n_points; ++q)
    combine_three(n, {values + n * q, values + n * (n_points + q), values + n * (2 * n_points + q)},
                  {factors[0][q], factors[1][q], factors[2][q]}, out + n * q);
}

void TriangleShapes::add_matrix(const Columns &factors, Matrix &block) const
{
  // Plain diffusion has no term with the test function's value, and a mass matrix none with its derivatives.
  const auto unused = [&](int a) {
    return (factors.col(a) == 0).all() && (factors.col(a + 3) == 0).all() && (factors.col(a + 6) == 0).all();
  };
  const Index   n     = element.n_modes();
  double *const trial = work_space(n * n_points);
  for (int a = 0; a < 3; ++a)
    if (!unused(a))
      {
        combine({&factors(0, a), &factors(0, a + 3), &factors(0, a + 6)}, trial);
        small_product(n, n, n_points, &table()(0, a * n_points), {trial, n, 1}, block.data(), true);
      }
}

Matrix TriangleShapes::combine(const Columns &factors) const
{
  double *const by_modes = work_space(element.n_modes() * n_points);
  combine({&factors(0, 0), &factors(0, 1), &factors(0, 2)}, by_modes);
  return Matrix::Map(by_modes, element.n_modes(), n_points).transpose();
}

const Matrix &TriangleShapes::trace(int face) const
{
  if (trace_values.size() == 0)
    trace_values = table().leftCols(n_points)(element.face_modes(face), Eigen::all).transpose();
  return trace_values;
}
} // namespace hpgoal
