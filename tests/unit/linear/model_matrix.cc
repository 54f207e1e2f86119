#include "model_matrix.h"

#include <hpgoal/base/quadrature.h>
#include <unit/refinement.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
constexpr int highest_degree = 14;

std::vector<double> legendre_values(int degree, double t)
{
  std::vector<double> values(degree + 1);
  for (int k = 0; k <= degree; ++k)
    values[k] = std::legendre(k, 2 * t - 1);
  return values;
}

/// The integrated Legendre polynomials on [0, 1], and their integrals against each other.
struct Line
{
  static Vector values(double t)
  {
    const std::vector<double> p = legendre_values(highest_degree, t);
    Vector                    v(highest_degree + 1);
    v[0] = 1 - t;
    v[1] = t;
    for (int k = 2; k <= highest_degree; ++k)
      v[k] = (p[k] - p[k - 2]) / (2 * std::sqrt(2. * k - 1));
    return v;
  }

  static Vector slopes(double t)
  {
    const std::vector<double> p = legendre_values(highest_degree, t);
    Vector                    v(highest_degree + 1);
    v[0] = -1;
    v[1] = 1;
    for (int k = 2; k <= highest_degree; ++k)
      v[k] = std::sqrt(2. * k - 1) * p[k - 1];
    return v;
  }

  Line()
  {
    const Rule &rule = gauss_rule(highest_degree + 1);
    mass = stiffness = transport = Matrix::Zero(highest_degree + 1, highest_degree + 1);
    for (std::size_t q = 0; q < rule.size(); ++q)
      {
        const Vector v = values(rule.point(q)[0]), s = slopes(rule.point(q)[0]);
        mass += rule.weight(q) * v * v.transpose();
        stiffness += rule.weight(q) * s * s.transpose();
        transport += rule.weight(q) * v * s.transpose();
      }
  }

  Matrix mass, stiffness, transport;
};

int stride(const Model &model, int direction)
{
  return direction == 0 ? 1 : model.n * stride(model, direction - 1);
}
int position(const Model &model, int cell, int direction)
{
  return cell / stride(model, direction) % model.n;
}

int neighbour(const Model &model, int cell, int face)
{
  const int step = face % 2 == 0 ? -1 : 1, next = position(model, cell, face / 2) + step;
  return next < 0 || next == model.n ? -1 : cell + step * stride(model, face / 2);
}

double width(const Model &model, int cell, int direction)
{
  const double total = model.growth == 1 ? model.n : (std::pow(model.growth, model.n) - 1) / (model.growth - 1);
  return std::pow(model.growth, position(model, cell, direction)) / total;
}

/// The cells are numbered with the first direction fastest. Only their connections matter here, so all are unit cubes.
template <int dim>
CoarseMesh<dim> coarse_mesh(const Model &model)
{
  CoarseMesh<dim> mesh;
  mesh.vertices.resize(lattice_size(model.n + 1, dim));
  mesh.cells.resize(stride(model, dim));
  for (int c = 0; c < stride(model, dim); ++c)
    for (int corner = 0; corner < 1 << dim; ++corner)
      {
        Point<dim> x;
        unsigned  &vertex = mesh.cells[c].vertices[corner];
        for (int d = dim - 1; d >= 0; --d)
          {
            x[d]   = position(model, c, d) + (corner >> d & 1);
            vertex = vertex * (model.n + 1) + static_cast<unsigned>(x[d]);
          }
        mesh.vertices[vertex] = x;
        mesh.cells[c].map.nodes.push_back(x);
      }
  return mesh;
}

template <int dim>
std::shared_ptr<const BlockLayout> layout_of(const Model &model)
{
  const int n_ranks = Communicator().size(), idle = model.idle_rank && n_ranks > 1 ? 1 : 0, total = stride(model, dim);
  std::vector<int> owners(total);
  for (int cell = 0; cell < total; ++cell)
    owners[cell] = idle + ((cell + 1) * (n_ranks - idle) - 1) / total;
  return test::space_on(test::dealt(coarse_mesh<dim>(model), owners),
                        [&](const CellAddress<dim> &cell) { return model.degree(static_cast<int>(cell.coarse_cell)); })
      .layout;
}

/// `along` in one direction, times the mass matrices of the others.
Matrix product(const Model &model, int cell, int direction, const Matrix &along, const ElementModes &test,
               const ElementModes &trial)
{
  static const Line line;
  Matrix            block = Matrix::Ones(test.n_modes(), trial.n_modes());
  for (int d = 0; d < model.dim; ++d)
    {
      const Matrix  factor = d == direction ? along : width(model, cell, d) * line.mass;
      const double *from   = factor.data();
      double       *to     = block.data();
      for (int j = 0; j < trial.n_modes(); ++j)
        for (int i = 0, column = trial.index(j)[d]; i < test.n_modes(); ++i)
          *to++ *= from[test.index(i)[d] + (highest_degree + 1) * column];
    }
  return block;
}

/// The one-dimensional terms of a face, with trial functions of the cell itself and of its neighbour.
std::pair<Matrix, Matrix> face_terms(const Model &model, int cell, int face)
{
  const int    other = neighbour(model, cell, face), beyond = other < 0 ? cell : other, side = face % 2;
  const double normal = 2 * side - 1, h = width(model, cell, face / 2), h_beyond = width(model, beyond, face / 2);
  const double mu      = (other < 0 ? 2 : 1) / (1 / model.diffusion(cell) + 1 / model.diffusion(beyond));
  const double degree  = std::max(model.degree(cell), model.degree(beyond));
  const double inflow  = face / 2 == 0 ? std::max(0., -normal * model.velocity) : 0;
  const double penalty = 4 * model.penalty * mu * degree * degree / std::min(h, h_beyond) + inflow;
  const Vector value = Line::values(side), flux = mu * normal / h * Line::slopes(side);
  const Vector value_beyond = Line::values(1 - side), flux_beyond = mu * normal / h_beyond * Line::slopes(1 - side);
  return {(penalty * value - flux) * value.transpose() - value * flux.transpose(),
          (flux - penalty * value) * value_beyond.transpose() - value * flux_beyond.transpose()};
}
} // namespace

std::shared_ptr<const BlockLayout> Model::layout() const
{
  return dim == 2 ? layout_of<2>(*this) : layout_of<3>(*this);
}

std::shared_ptr<BlockMatrix> Model::matrix(const std::shared_ptr<const BlockLayout> &on) const
{
  static const Line       line;
  const mpi::Partitioner &cells = *on->cells().partitioner();
  auto                    a     = std::make_shared<BlockMatrix>();
  a->layout                     = on;
  a->symmetric                  = velocity == 0;
  for (int k = 0; k < on->n_owned_cells(); ++k)
    {
      const int           cell = static_cast<int>(cells.local_to_global(k));
      const ElementModes &own  = on->element(k);
      a->diagonal.emplace_back(Matrix::Zero(own.n_modes(), own.n_modes()));
      for (int d = 0; d < dim; ++d)
        {
          Matrix along = diffusion(cell) / width(*this, cell, d) * line.stiffness;
          if (d == 0)
            along += velocity * line.transport + reaction * width(*this, cell, d) * line.mass;
          for (const int face : {2 * d, 2 * d + 1})
            {
              const int other                  = neighbour(*this, cell, face);
              const auto [itself, with_beyond] = face_terms(*this, cell, face);
              if (other >= 0 || dirichlet)
                along += itself;
              if (other < 0)
                continue;
              const int           l      = static_cast<int>(cells.global_to_local(other));
              const ElementModes &beyond = on->element(l);
              Matrix              block  = product(*this, cell, d, with_beyond, own, beyond);
              const Matrix        rows   = block(own.face_modes(face), Eigen::all);
              block(own.face_modes(face), Eigen::all).setZero();
              a->couplings.push_back({k, l, face, face ^ 1, rows, block(Eigen::all, beyond.face_modes(face ^ 1))});
            }
          a->diagonal.back() += product(*this, cell, d, along, own, own);
        }
    }
  return a;
}

Vector noise(const BlockLayout &layout, int seed)
{
  Vector entries = layout.zeros();
  for (Index i = 0; i < entries.size(); ++i)
    entries[i] =
        std::fmod(43758.5453 * std::sin(static_cast<double>(layout.dofs().first_owned() + i) + 0.37 * seed), 1);
  return entries;
}
} // namespace hpgoal
