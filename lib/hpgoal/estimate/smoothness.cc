#include <hpgoal/estimate/smoothness.h>
#include <hpgoal/space/kernels/shapes.h>

#include <map>

namespace hpgoal
{
namespace
{
/// Coefficients below this share of the function's size are rounding errors. They do not fall, and mean that the
/// function is a polynomial.
constexpr double relative_noise = 1e-13;
/// The smoothness that a polynomial gets. Its ratio is also the lower limit for all other functions.
constexpr Smoothness of_polynomial{1e-4, 20};
/// Coefficients that grow show a cell that is not resolved at all. By how much they grow means nothing beyond this.
constexpr double largest_ratio = 4;

/// The squared norm of each mode's gradient on the reference cell.
const Vector &energies(const ElementModes &element)
{
  static std::map<const ElementModes *, Vector> cache;
  Vector                                       &result = cache[&element];
  if (result.size() > 0)
    return result;

  // The derivatives on a triangle are those of its square.
  const Shape  shape = element.shape() == Shape::triangle ? Shape::quadrilateral : element.shape();
  const Axis   axis{&gauss_rule(element.degree() + 1)};
  const Column weights = reference_weights({axis, axis, axis}, shape);
  const auto   shapes  = Shapes::create(element, {axis, axis, axis});
  result.resize(element.n_modes());
  for (int m = 0; m < element.n_modes(); ++m)
    {
      const Vector mode = Vector::Unit(element.n_modes(), m);
      result[m] = (weights * shapes->evaluate(mode.data()).rightCols(element.dim()).square().rowwise().sum()).sum();
    }
  return result;
}
} // namespace

Smoothness measure_smoothness(const ElementModes &element, const double *coefficients)
{
  const int     top        = element.degree();
  const Vector &weights    = energies(element);
  const int     n_vertices = ElementModes::get(element.shape(), 1).n_modes();
  const double  mean       = Eigen::Map<const Vector>(coefficients, n_vertices).mean();
  // The energy of the modes of the degrees `from` to `to`, as if they were orthogonal.
  const auto energy = [&](int from, int to) {
    double sum = 0;
    for (int m = from > 1 ? ElementModes::get(element.shape(), from - 1).n_modes() : 0;
         m < ElementModes::get(element.shape(), to).n_modes(); ++m)
      sum += weights[m] * std::pow(coefficients[m] - (m < n_vertices ? mean : 0), 2);
    return sum;
  };

  const double noise = std::pow(relative_noise * mean, 2) + relative_noise * relative_noise * energy(1, top);
  const double high  = top == 2 ? energy(2, 2) : energy(top - 1, top);
  const double low   = top == 2 ? energy(1, 1) : energy(top - 3, top - 2);
  if (high <= noise)
    return of_polynomial;
  const double ratio = std::clamp(top == 2 ? high / low : std::sqrt(high / low), of_polynomial.ratio, largest_ratio);
  // The two pairs are centred on the degrees top - 0.5 and top - 2.5, so ratio = ((top - 2.5) / (top - 0.5))^exponent.
  return {ratio, -std::log(ratio) / std::log((top - 0.5) / std::max(top - 2.5, 0.5))};
}
} // namespace hpgoal
