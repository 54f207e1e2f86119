#include <hpgoal/estimate/unresolved_data.h>

#include <deal.II/base/polynomial.h>

#include <map>

namespace hpgoal
{
namespace
{
/// Coefficients that fall by more than this factor over two degrees are those of a smooth function, for which the
/// extrapolation below is far too cautious. It is faded out from here on.
constexpr double smooth_decay = 0.25;
/// Coefficients below this share of the function's size are round-off.
constexpr double relative_noise_of_values = 1e-12;

/// Four rows, which give the coefficients of the highest orthonormal Legendre polynomials, the highest first.
const Matrix &highest_coefficients(const Rule &rule)
{
  static std::map<const Rule *, Matrix> cache;
  Matrix                               &rows = cache[&rule];
  if (const int n = static_cast<int>(rule.size()); rows.size() == 0)
    {
      rows.resize(4, n);
      for (int k = 0; k < 4; ++k)
        for (int q = 0; q < n; ++q)
          rows(k, q) = rule.weight(q) * std::sqrt(2. * (n - 1 - k) + 1) *
                       dealii::Polynomials::jacobi_polynomial_value(n - 1 - k, 0, 0, rule.point(q)[0]);
    }
  return rows;
}
} // namespace

// The rule's error is about the coefficient of twice the highest degree. As at a cusp, the coefficients are taken to
// fall like a power of the degree, which the two highest pairs of them give.
double unresolved_mean(const Column &values, const Rule &rule, int dim)
{
  using Line              = Eigen::Map<const Vector, 0, Eigen::InnerStride<>>;
  const Matrix   &rows    = highest_coefficients(rule);
  const Index     n       = rows.cols();
  Eigen::Vector4d squares = Eigen::Vector4d::Zero();
  for (Index d = 0, stride = 1; d < dim; ++d, stride *= n)
    for (Index outer = 0; outer < values.size(); outer += n * stride)
      for (Index first = outer; first < outer + stride; ++first)
        squares += rows.lazyProduct(Line(&values[first], n, Eigen::InnerStride<>(stride))).cwiseAbs2();
  squares *= static_cast<double>(n) / static_cast<double>(values.size());

  const double highest = std::sqrt(squares.head(2).sum()), before = std::sqrt(squares.tail(2).sum());
  if (!(highest > relative_noise_of_values * values.abs().maxCoeff()))
    return 0;
  const double decay = std::min(highest / before, 1.), degree = static_cast<double>(n) - 1;
  const double steps = std::log(2 * (degree + 1) / degree) / std::log(degree / (degree - 2));
  return highest * std::pow(decay, steps) * std::pow(std::min(decay / smooth_decay, 1.), 4);
}
} // namespace hpgoal
