#include <hpgoal/space/points.h>

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace hpgoal
{
namespace
{
/// Fills in all but what belongs to a face, with the volume element in the weights, and returns the Jacobians.
template <int dim>
Columns map_lattice(const Cell<dim> &cell, Points &points, Column &determinants)
{
  Lattice<dim> lattice;
  points.label   = cell.label;
  points.weights = Column::Ones(1);
  for (int d = 0; d < dim; ++d)
    {
      lattice[d] = points.axes[d].points();
      if (const Rule *rule = points.axes[d].rule)
        {
          const Column so_far = points.weights;
          points.weights.resize(so_far.size() * static_cast<Index>(rule->size()));
          for (std::size_t k = 0; k < rule->size(); ++k)
            points.weights.segment(static_cast<Index>(k) * so_far.size(), so_far.size()) = rule->weight(k) * so_far;
        }
    }

  Columns jacobian;
  cell.evaluate(std::move(lattice), points.x, jacobian);
  points.inverse_jacobian.resize(points.size(), dim * dim);
  determinants.resize(points.size());
  for (Index q = 0; q < points.size(); ++q)
    {
      Eigen::Matrix<double, dim, dim> matrix;
      for (int k = 0; k < dim * dim; ++k)
        matrix(k) = jacobian(q, k);
      determinants[q]                               = matrix.determinant();
      const Eigen::Matrix<double, dim, dim> inverse = matrix.inverse();
      for (int k = 0; k < dim * dim; ++k)
        points.inverse_jacobian(q, k) = inverse(k);
    }
  return jacobian;
}

/// Multiplies a vector at each point, whose components lie `step` apart, by the inverse Jacobian or its transpose.
template <int dim, bool transposed>
void map_vectors(const Points &points, double *__restrict vectors, Index step)
{
  const Index n                    = points.size();
  const double *__restrict inverse = points.inverse_jacobian.data();
  for (Index q = 0; q < n; ++q)
    {
      std::array<double, dim> mapped{};
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i)
#pragma GCC unroll 3
        for (int j = 0; j < dim; ++j)
          mapped[i] += inverse[q + n * (transposed ? j + dim * i : i + dim * j)] * vectors[q + step * j];
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i)
        vectors[q + step * i] = mapped[i];
    }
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

template <int dim>
Points cell_points(const Grid<dim> &grid, int cell, const Axes &axes)
{
  Points points{.cell = cell, .axes = axes};
  Column determinants;
  map_lattice(grid.cells[cell], points, determinants);
  points.weights *= determinants;
  points.extreme_measure = determinants.minCoeff();
  return points;
}

template <int dim>
Points face_points(const Grid<dim> &grid, const Side &side, const Rule &rule, Columns *on_face)
{
  const int    across  = side.face / 2;
  const double outward = side.face % 2 == 0 ? -1 : 1;
  double       share   = 1;
  Points       points{.cell = side.cell, .face = side.face};
  for (int d = 0, k = 0; d < dim; ++d)
    if (d == across)
      points.axes[d] = {nullptr, static_cast<double>(side.face % 2)};
    else
      {
        points.axes[d] = {&rule, side.spans[k].start, side.spans[k].scale};
        share *= std::abs(side.spans[k++].scale);
      }

  Column           surface;
  const Cell<dim> &cell     = grid.cells[side.cell];
  const Columns    jacobian = map_lattice(cell, points, surface);
  points.normal.resize(points.size(), dim);
  for (int i = 0; i < dim; ++i)
    points.normal.col(i) = outward * points.inverse_jacobian.col(across + dim * i);
  const Column length = points.normal.square().rowwise().sum().sqrt();
  points.normal.colwise() /= length;
  surface *= length;
  points.weights *= share * surface;
  points.extreme_measure = surface.maxCoeff();

  if (on_face != nullptr)
    *on_face = points.x;
  const double height = 1 / length.maxCoeff();
  const double step =
      std::min(1e-3 * height, 2e-14 * (points.x.abs().maxCoeff() + jacobian.abs().maxCoeff() / cell.size));
  points.x -= step * points.normal;

  if (side.transposed)
    {
      const int n = static_cast<int>(rule.size());
      for (int q = 0; q < n * n; ++q)
        points.order.push_back(q / n + n * (q % n));
      for (Columns *columns : {&points.x, &points.inverse_jacobian, &points.normal})
        *columns = Columns((*columns)(points.order, Eigen::all));
      points.weights = Column(points.weights(points.order));
      if (on_face != nullptr)
        *on_face = Columns((*on_face)(points.order, Eigen::all));
    }
  return points;
}

template Points cell_points(const Grid<2> &, int, const Axes &);
template Points cell_points(const Grid<3> &, int, const Axes &);
template Points face_points(const Grid<2> &, const Side &, const Rule &, Columns *);
template Points face_points(const Grid<3> &, const Side &, const Rule &, Columns *);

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

Columns Basis::to_reference(const Columns &factors) const
{
  const int dim = points.dim();
  Columns   result(points.size(), factors.cols());
  for (Index first = 0; first < factors.cols(); first += 1 + dim)
    (dim == 2 ? pull_back<2> : pull_back<3>)(points, &factors(0, first), &result(0, first));
  return result;
}

Columns Basis::evaluate(const double *coefficients) const
{
  Columns jet = in_lattice_order(shapes.evaluate(coefficients));
  (points.dim() == 2 ? map_vectors<2, true> : map_vectors<3, true>)(points, jet.data() + jet.rows(), jet.rows());
  return jet;
}

void Basis::integrate(const Columns &factors, double *integrals) const
{
  shapes.integrate(in_lattice_order(to_reference(factors)), integrals);
}

void Basis::add_matrix(const Columns &factors, Matrix &block) const
{
  const int   dim = points.dim(), n = 1 + dim;
  const Index size      = points.size();
  Columns     reference = to_reference(factors);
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
  const Matrix &values = shapes.trace(points.face);
  return points.order.empty() ? values : Matrix(values(points.order, Eigen::all));
}
} // namespace hpgoal
