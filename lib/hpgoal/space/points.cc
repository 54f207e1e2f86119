#include <hpgoal/base/prefetch.h>
#include <hpgoal/space/kernels/tetrahedron_shapes.h>
#include <hpgoal/space/points.h>

#include <Eigen/Cholesky>

namespace hpgoal
{
namespace
{
/// Multiplies a vector at each point, whose components lie `step` apart, by the inverse Jacobian or its transpose.
template <int dim, bool transposed, bool is_uniform>
void multiply_vectors(const double *__restrict inverse, Index n, double *__restrict vectors, Index step)
{
  for (Index q = 0; q < n; ++q)
    {
      std::array<double, dim> mapped{};
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i)
#pragma GCC unroll 3
        for (int j = 0; j < dim; ++j)
          {
            const int entry = transposed ? j + dim * i : i + dim * j;
            mapped[i] += inverse[is_uniform ? entry : q + n * entry] * vectors[q + step * j];
          }
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i)
        vectors[q + step * i] = mapped[i];
    }
}

template <int dim, bool transposed>
void map_vectors(const Points &points, double *vectors, Index step)
{
  (dim == 3 && points.has_one_jacobian()
       ? multiply_vectors<dim, transposed, dim == 3>
       : multiply_vectors<dim, transposed, false>)(points.inverse_jacobian.data(), points.size(), vectors, step);
}

/// One row of factors, which are the same at all points of a straight tetrahedron, for its reference cell.
Columns uniform_reference_factors(const Points &points, const Columns &factors)
{
  Eigen::Matrix4d to_reference           = Eigen::Matrix4d::Identity();
  to_reference.bottomRightCorner<3, 3>() = Eigen::Matrix3d::Map(points.inverse_jacobian.data());
  const Eigen::Matrix4d physical         = factors.row(0).reshaped(4, 4);
  const Eigen::Matrix4d reference        = to_reference * physical * to_reference.transpose();
  return points.extreme_measure * reference.reshaped(1, 16);
}

bool are_uniform(const Columns &factors)
{
  for (Index k = 0; k < factors.cols(); ++k)
    if (factors.col(k).minCoeff() != factors.col(k).maxCoeff() || std::isnan(factors.col(k).sum()))
      return false;
  return true;
}

/// Weights the factors of one physical jet, and turns them into those of a reference jet.
template <int dim>
void pull_back(const Points &points, const double *__restrict factors, double *__restrict result)
{
  const Index n                    = points.size();
  const double *__restrict weights = points.weights.data();
  for (int k = 0; k <= dim; ++k)
    for (Index q = 0; q < n; ++q)
      result[q + n * k] = weights[q] * factors[q + n * k];
  map_vectors<dim, false>(points, result + n, n);
}
} // namespace

Basis::Basis(const Points &at, const ElementModes &element)
    : points(at), n_modes(element.n_modes()), own_shapes(at.recurring ? nullptr : Shapes::create(element, at.axes)),
      shapes(at.recurring ? Shapes::cached(element, at.axes) : *own_shapes)
{
}

// The order is a transposition, and so its own inverse.
Columns Basis::in_lattice_order(Columns columns) const
{
  return points.order.empty() ? std::move(columns) : Columns(columns(points.order, Eigen::all));
}

void Basis::move_onto_polynomial(Columns &factors, Index first, Index step) const
{
  factors.col(first) *= points.factor.col(0);
  for (int d = 1; d <= points.dim(); ++d)
    {
      factors.col(first) += points.factor.col(d) * factors.col(first + d * step);
      factors.col(first + d * step) *= points.factor.col(0);
    }
}

Columns Basis::to_reference(const Columns &physical) const
{
  const int dim = points.dim();
  Columns   moved;
  if (points.factor.size() > 0)
    {
      moved = physical;
      for (Index first = 0; first < moved.cols(); first += 1 + dim)
        move_onto_polynomial(moved, first, 1);
    }
  const Columns &factors = moved.size() > 0 ? moved : physical;
  Columns        result(points.size(), factors.cols());
  for (Index first = 0; first < factors.cols(); first += 1 + dim)
    (dim == 2 ? pull_back<2> : pull_back<3>)(points, &factors(0, first), &result(0, first));
  return result;
}

Columns Basis::evaluate(const double *coefficients) const
{
  // The geometry is in main memory, and can be on its way while the modes are summed.
  prefetch(points.inverse_jacobian.data(), points.inverse_jacobian.size());
  prefetch(points.weights.data(), points.size());
  prefetch(points.normal.data(), points.normal.size());
  Columns jet = in_lattice_order(shapes.evaluate(coefficients));
  (points.dim() == 2 ? map_vectors<2, true> : map_vectors<3, true>)(points, jet.data() + jet.rows(), jet.rows());
  for (int k = points.dim(); k >= 0 && points.factor.size() > 0; --k)
    jet.col(k) = points.factor.col(k) * jet.col(0) + (k > 0 ? 1 : 0) * points.factor.col(0) * jet.col(k);
  return jet;
}

void Basis::integrate(const Columns &factors, double *integrals) const
{
  shapes.integrate(in_lattice_order(to_reference(factors)), integrals);
}

void Basis::add_matrix(const Columns &factors, Matrix &block) const
{
  if (points.has_one_jacobian() && points.face < 0 && are_uniform(factors))
    return static_cast<const TetrahedronShapes &>(shapes).add_uniform_matrix(uniform_reference_factors(points, factors),
                                                                             block);
  const int   dim = points.dim(), n = 1 + dim;
  const Index size      = points.size();
  Columns     reference = to_reference(factors);
  for (int a = 0; a < n && points.factor.size() > 0; ++a)
    move_onto_polynomial(reference, a, n);
  for (int a = 0; a < n; ++a)
    (dim == 2 ? map_vectors<2, false> : map_vectors<3, false>)(points, &reference(0, a + n), n * size);
  shapes.add_matrix(in_lattice_order(std::move(reference)), block);
}

Matrix Basis::combine(const Columns &factors) const
{
  Matrix result = shapes.combine(in_lattice_order(to_reference(factors)));
  return points.order.empty() ? std::move(result) : Matrix(result(points.order, Eigen::all));
}

Vector Basis::project(const Column &values) const
{
  const int n       = 1 + points.dim();
  Columns   factors = Columns::Zero(points.size(), n * n);
  Matrix    mass    = Matrix::Zero(n_modes, n_modes);
  Vector    load    = Vector::Zero(n_modes);
  factors.col(0)    = 1;
  add_matrix(factors, mass);
  factors.col(0) = values;
  integrate(factors.leftCols(n), load.data());
  return mass.llt().solve(load);
}

Matrix Basis::trace() const
{
  const Matrix &values  = shapes.trace(points.face);
  Matrix        ordered = points.order.empty() ? values : Matrix(values(points.order, Eigen::all));
  if (points.factor.size() > 0)
    ordered.array().colwise() *= points.factor.col(0);
  return ordered;
}
} // namespace hpgoal
