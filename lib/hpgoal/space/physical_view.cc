#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/problem/state.h>
#include <hpgoal/space/physical_view.h>

#include <Eigen/LU>

#include <numbers>

namespace hpgoal
{
namespace
{
/// The jet of the gauge. Newton's method finds where the ray to each point meets the open face.
Columns gauge_at(const Mesh<2> &mesh, const Points &points)
{
  const Exterior<2> &exterior = *mesh.coarse().domain.exterior;
  const CellMap<2>  &face     = exterior.faces[points.label - exterior.first_label];
  const Column       dx = points.x.col(0) - exterior.centre[0], dy = points.x.col(1) - exterior.centre[1];

  Lattice<2> lattice{std::vector(points.size(), 0.5), {0}};
  Columns    on_face, tangent;
  for (double change = 1, last = 1; last > 1e-9;)
    {
      face.evaluate(lattice, on_face, tangent);
      on_face.rowwise() -= Eigen::Array2d(exterior.centre[0], exterior.centre[1]).transpose();
      const Column step = (on_face.col(0) * dy - on_face.col(1) * dx) / (tangent.col(0) * dy - tangent.col(1) * dx);
      auto         t    = Column::Map(lattice[0].data(), points.size());
      t                 = (t - step).max(-0.1).min(1.1);
      // The bound ends an iteration that does not converge.
      last = std::exchange(change, std::min(step.abs().maxCoeff(), 0.7 * change));
    }

  const Column height = on_face.col(0) * tangent.col(1) - on_face.col(1) * tangent.col(0);
  Columns      jet(points.size(), 3);
  jet.col(1) = tangent.col(1) / height;
  jet.col(2) = -tangent.col(0) / height;
  jet.col(0) = jet.col(1) * dx + jet.col(2) * dy;
  return jet;
}

/// In 3D the gauge is a function of degree 1 in every cell.
Columns gauge_at(const Mesh<3> &mesh, const Points &points)
{
  return linear_interpolant(mesh, mesh.coarse().gauges, points);
}

/// Applies y = c + f(rho) (x - c) with f = 1 / (rho (2 - rho)). Its Jacobian is J = f + f' (x - c) grad(rho)^T.
template <int dim>
void move_outward(const Mesh<dim> &mesh, Points &points)
{
  const Domain<dim> &domain = mesh.coarse().domain;
  const Columns      gauge  = gauge_at(mesh, points);
  const Column       rest = 2 - gauge.col(0), f = (gauge.col(0) * rest).inverse(), slope = 2 * (1 - rest) * f.square();
  Columns            arm = points.x;
  for (int d = 0; d < dim; ++d)
    arm.col(d) -= domain.exterior->centre[d];
  const Column radial = f + slope * row_products(gauge, 1, arm);

  // J^-T turns a gradient or a normal on the mesh into one in space.
  const auto in_space = [&](const Columns &gradient) -> Columns {
    const Column along_ray = slope / radial * row_products(gradient, 0, arm);
    return (gradient - gauge.rightCols(dim).colwise() * along_ray).colwise() / f;
  };

  const Columns inverse = points.inverse_jacobian.replicate(points.size() / points.inverse_jacobian.rows(), 1);
  points.inverse_jacobian.resize(points.size(), dim * dim);
  for (int j = 0; j < dim; ++j)
    points.inverse_jacobian(Eigen::all, Eigen::seqN(j, dim, dim)) =
        in_space(inverse(Eigen::all, Eigen::seqN(j, dim, dim)));
  points.x += arm.colwise() * Column(f - 1);
  points.weights *= f.pow(dim - 1) * radial;
  if (points.normal.size() > 0)
    {
      points.normal     = in_space(points.normal);
      points.steepening = points.normal.square().rowwise().sum().sqrt();
      points.normal.colwise() /= points.steepening;
      points.weights *= points.steepening;
    }

  if (dim == 2 && !domain.is_axisymmetric)
    return;
  // The factor r of a vector potential grows as fast as 2 - rho falls, so that takes the square.
  const int power = domain.is_azimuthal ? 2 : 1;
  points.factor.resize(points.size(), 1 + dim);
  points.factor.col(0)         = rest.pow(power);
  points.factor.rightCols(dim) = in_space(gauge.rightCols(dim)).colwise() * Column(-power * rest.pow(power - 1));
}

void take_out_radius(Points &points)
{
  if (points.factor.size() == 0)
    {
      points.factor        = Columns::Zero(points.size(), 3);
      points.factor.col(0) = 1;
    }
  const Column plain = points.factor.col(0);
  points.factor.colwise() *= points.x.col(0);
  points.factor.col(1) += 2 * plain;
}

/// The normal is the gradient of the reference coordinate that is constant on the face.
void add_normal(bool is_tetrahedron, Points &points)
{
  const int dim = points.dim();
  points.normal = Columns::Zero(points.size(), dim);
  for (int j = 0; j < dim; ++j)
    if (j == points.face / 2 || (is_tetrahedron && points.face == 1))
      points.normal += (points.face % 2 == 0 ? -1 : 1) * points.inverse_jacobian(Eigen::all, Eigen::seqN(j, dim, dim));
  points.normal.colwise() /= Column(points.normal.square().rowwise().sum().sqrt());
}
} // namespace

template <int dim>
Columns linear_interpolant(const Mesh<dim> &mesh, const std::vector<double> &at_coarse_vertices, const Points &points)
{
  const CellAddress<dim>                address = mesh.address(points.cell);
  const typename CoarseMesh<dim>::Cell &coarse  = mesh.coarse().cells[address.coarse_cell];
  const ElementModes                   &element =
      ElementModes::get(dim == 2 ? (mesh.has_simplices() ? Shape::triangle : Shape::quadrilateral)
                                 : (mesh.has_simplices() ? Shape::tetrahedron : Shape::hexahedron),
                        1);

  Vector at_vertices = Vector::Zero(element.n_modes());
  for (int mode = 0; mode < element.n_modes(); ++mode)
    for (int vertex = 0; vertex < 1 << dim; ++vertex)
      {
        double weight = 1;
        for (int d = 0; d < dim; ++d)
          {
            const double t = (address.position[d] + element.index(mode)[d]) * address.size();
            weight *= (vertex >> d & 1) != 0 ? t : 1 - t;
          }
        at_vertices[mode] += weight * at_coarse_vertices[coarse.vertices[vertex]];
      }
  if (points.factor.size() == 0)
    return Basis(points, element).evaluate(at_vertices.data());
  Points plain = points;
  plain.factor = Columns();
  return Basis(plain, element).evaluate(at_vertices.data());
}

template <int dim>
void view_physically(const Mesh<dim> &mesh, Points &points)
{
  const Domain<dim> &domain = mesh.coarse().domain;
  if (!domain.is_drawn(points.label))
    move_outward(mesh, points);
  if (domain.is_axisymmetric)
    points.weights *= 2 * std::numbers::pi * points.x.col(0);
  if (domain.is_azimuthal)
    take_out_radius(points);
}

template <int dim>
Points physical_points(const Mesh<dim> &mesh, int cell, const Axes &axes, int face)
{
  const CellAddress<dim> address = mesh.address(cell);
  const CellMap<dim>    &map     = mesh.coarse().cells[address.coarse_cell].map;
  Lattice<dim>           lattice;
  for (int d = 0; d < dim; ++d)
    for (const double t : axes[d].points())
      lattice[d].push_back((address.position[d] + t) * address.size());

  Points  points{.cell = cell, .label = mesh.label(cell), .face = face, .axes = axes, .recurring = false};
  Columns jacobian;
  if constexpr (dim == 3)
    if (map.is_tetrahedron)
      bezier::evaluate(map, lattice, points.x, jacobian);
  if (!map.is_tetrahedron)
    map.evaluate(lattice, points.x, jacobian);

  using Square = Eigen::Matrix<double, dim, dim>;
  points.inverse_jacobian.resize(points.size(), dim * dim);
  for (Index q = 0; q < points.size(); ++q)
    points.inverse_jacobian.row(q) =
        Square(Square(address.size() * jacobian.row(std::min(q, jacobian.rows() - 1)).reshaped(dim, dim)).inverse())
            .reshaped()
            .transpose();
  points.weights = Column::Ones(points.size());
  if (face >= 0)
    add_normal(map.is_tetrahedron, points);
  view_physically(mesh, points);
  points.weights = 1;
  return points;
}

template Columns linear_interpolant(const Mesh<2> &, const std::vector<double> &, const Points &);
template void    view_physically(const Mesh<2> &, Points &);
template void    view_physically(const Mesh<3> &, Points &);
template Points  physical_points(const Mesh<2> &, int, const Axes &, int);
template Points  physical_points(const Mesh<3> &, int, const Axes &, int);
} // namespace hpgoal
