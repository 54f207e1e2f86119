#include <hpgoal/base/polynomials.h>
#include <hpgoal/space/kernels/shapes.h>
#include <hpgoal/space/kernels/tensor_shapes.h>
#include <hpgoal/space/kernels/tetrahedron_shapes.h>
#include <hpgoal/space/kernels/triangle_shapes.h>

#include <cstdint>
#include <unordered_map>

namespace hpgoal
{
std::vector<double> Axis::points() const
{
  if (rule == nullptr)
    return {start};
  std::vector<double> moved = coordinates(*rule);
  for (double &t : moved)
    t = start + scale * t;
  return moved;
}

Column reference_weights(const Axes &axes, Shape shape)
{
  const bool is_simplex = shape == Shape::triangle || shape == Shape::tetrahedron;
  Column     weights    = Column::Ones(1);
  for (int d = 0, n_before = 0; d < dimension_of(shape); ++d)
    if (const Rule *rule = axes[d].rule)
      {
        Columns longer(weights.size(), rule->size());
        for (Index q = 0; q < longer.cols(); ++q)
          longer.col(q) = weights * (rule->weight(q) * std::pow(1 - rule->point(q)[0], is_simplex ? n_before : 0));
        weights = longer.reshaped();
        ++n_before;
      }
  return weights;
}

std::unique_ptr<Shapes> Shapes::create(const ElementModes &element, const Axes &axes)
{
  if (element.shape() == Shape::triangle)
    return std::make_unique<TriangleShapes>(element, axes);
  if (element.shape() == Shape::tetrahedron)
    return std::make_unique<TetrahedronShapes>(element, axes);
  return std::make_unique<TensorShapes>(element, axes);
}

const Shapes &Shapes::cached(const ElementModes &element, const Axes &axes)
{
  using Key       = std::pair<const ElementModes *, Axes>;
  const auto hash = [](const Key &key) {
    auto mixed = reinterpret_cast<std::uintptr_t>(key.first);
    for (const Axis &axis : key.second)
      mixed = 31 * mixed + reinterpret_cast<std::uintptr_t>(axis.rule) +
              static_cast<std::uintptr_t>(4 * axis.start + 17 * axis.scale + 17);
    return mixed;
  };
  static std::unordered_map<Key, std::unique_ptr<Shapes>, decltype(hash)> cache;
  std::unique_ptr<Shapes>                                                &shapes = cache[{&element, axes}];
  if (!shapes)
    shapes = create(element, axes);
  return *shapes;
}

Matrix modes_1d(int degree, const std::vector<double> &points, bool derivative)
{
  Matrix values, slopes;
  tabulate(integrated_legendre_basis(degree), points, values, slopes);
  return derivative ? slopes : values;
}

Matrix interpolation_1d(int degree, double start, double length)
{
  const Rule  &rule = gauss_rule(degree + 1);
  const double low  = std::max(std::min(start, start + length), 0.),
               high = std::min(std::max(start, start + length), 1.);
  const Axis   in_target{&rule, low, high - low}, in_source{&rule, (low - start) / length, (high - low) / length};
  const Vector weights = Vector::Map(rule.get_weights().data(), rule.size()) * (high - low) / length;

  // The derivatives of the bubbles are orthonormal, so their moments are the coefficients.
  Matrix result = modes_1d(degree, in_target.points(), true).transpose() *
                  Matrix(weights.asDiagonal() * modes_1d(degree, in_source.points(), true));
  const Matrix ends = modes_1d(degree, {-start / length, (1 - start) / length}, false);
  result.row(0)     = ends.row(0) * (low == 0 ? 1 : 0);
  result.row(1)     = ends.row(1) * (high == 1 ? 1 : 0);
  return result;
}
} // namespace hpgoal
