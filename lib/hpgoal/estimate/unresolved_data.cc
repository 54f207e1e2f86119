#include <hpgoal/estimate/unresolved_data.h>

#include <deal.II/base/polynomial.h>

#include <map>

namespace hpgoal
{
namespace
{
/// Below this share of a function's variance in its two highest degrees, its coefficients fall faster than the
/// extrapolation assumes, and the difference between two rules is the better measure.
constexpr double resolved_variance = 0.1;
/// The errors of many cells cancel in part. A higher share refines fronts further than they need.
constexpr double share_of_extrapolation = 0.2;

/// Two rows, which give the coefficients of the two highest orthonormal Legendre polynomials.
const Matrix &highest_coefficients(const Rule &rule)
{
  static std::map<const Rule *, Matrix> cache;
  Matrix                               &rows = cache[&rule];
  if (const int n = static_cast<int>(rule.size()); rows.size() == 0)
    {
      rows.resize(2, n);
      for (int k = 0; k < 2; ++k)
        for (int q = 0; q < n; ++q)
          rows(k, q) = rule.weight(q) * std::sqrt(2. * (n - 1 - k) + 1) *
                       dealii::Polynomials::jacobi_polynomial_value(n - 1 - k, 0, 0, rule.point(q)[0]);
    }
  return rows;
}
} // namespace

// The rule's error is the coefficient of twice the highest degree. If the coefficients fall geometrically, that is the
// square of the highest over the first.
double unresolved_mean(const Column &values, const Rule &rule, int dim)
{
  using Line             = Eigen::Map<const Vector, 0, Eigen::InnerStride<>>;
  const Matrix &rows     = highest_coefficients(rule);
  const Index   n        = rows.cols();
  const double  variance = (values - values.mean()).square().mean();
  double        highest  = 0;
  for (Index d = 0, stride = 1; d < dim; ++d, stride *= n)
    for (Index outer = 0; outer < values.size(); outer += n * stride)
      for (Index first = outer; first < outer + stride; ++first)
        highest += rows.lazyProduct(Line(&values[first], n, Eigen::InnerStride<>(stride))).squaredNorm();
  const double share =
      variance > 0 ? highest * static_cast<double>(n) / static_cast<double>(values.size()) / variance : 0;
  return share_of_extrapolation * std::sqrt(variance) * share * std::pow(std::min(1., share / resolved_variance), 2);
}
} // namespace hpgoal
