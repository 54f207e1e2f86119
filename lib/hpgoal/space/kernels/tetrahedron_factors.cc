#include <hpgoal/space/kernels/collapsed_factors.h>
#include <hpgoal/space/kernels/tetrahedron_factors.h>

namespace hpgoal
{
namespace
{
Matrix stacked(const std::vector<std::array<int, 2>> &indices, int degree, const Column &points)
{
  // The factors keep 1 - t as a factor, so the quotient is accurate however small that is.
  const Column  t       = points.min(1 - 0x1p-53);
  const Factors factors = upward_factors(indices, degree, t, true);
  Matrix        rows(3 * t.size(), indices.size());
  rows << factors.values.matrix(), (factors.values.colwise() / (1 - t)).matrix(), factors.slopes.matrix();
  // The factor t of an apex is not divisible, but its quotient only ever meets the slope of a constant.
  for (Index k = 0; k < rows.cols(); ++k)
    if (indices[k][1] == 1)
      rows.col(k).segment(t.size(), t.size()).setZero();
  return rows;
}

} // namespace

TetrahedronFactors::TetrahedronFactors(const ElementModes &element, const Column &r, const Column &s, const Column &t)
{
  const int           degree = element.degree(), constant = degree + 1;
  const ElementModes &base    = ElementModes::get(Shape::triangle, degree);
  const Factors       line    = line_modes(r, degree, true);
  along                       = {Matrix::Ones(r.size(), constant + 1), Matrix::Zero(r.size(), constant + 1)};
  along[0].leftCols(constant) = line.values;
  along[1].leftCols(constant) = line.slopes;

  std::vector<std::array<int, 2>> in_s, in_t;
  Eigen::ArrayXXi                 number(degree + 1, degree + 1);
  for (int mode = 0; mode < base.n_modes(); ++mode)
    {
      const auto [i, j, unused] = base.index(mode);
      number(i, j)              = mode;
      in_s.push_back({i, j});
      factor_along.push_back(j == 1 ? constant : i);
    }
  // The apex stands on one more mode of the base, the constant 1.
  factor_along.push_back(constant);
  across                          = Matrix::Zero(3 * s.size(), base.n_modes() + 1);
  across.leftCols(base.n_modes()) = stacked(in_s, degree, s);
  across.col(base.n_modes()).head(s.size()).setOnes();

  for (int mode = 0; mode < element.n_modes(); ++mode)
    {
      const auto [i, j, k] = element.index(mode);
      base_of.push_back(k == 1 ? base.n_modes() : number(i, j));
      in_t.push_back({std::max(i, 1) + std::max(j, 1) - 1, k});
    }
  up = stacked(in_t, degree, t);
}

} // namespace hpgoal
