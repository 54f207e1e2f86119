// The linearization a^L(u, w, v). For Newton's method it is the derivative of a_h(u, v) in the direction w:
//
//   in a cell   int dq[w] . grad v + (b . grad w + dc/du w) v,
//   on a face   int -{dq[w]} . [v] - {A grad v} . [w] - {dA[w] grad v} . [u] + gamma [w] . [v] + the upwind term,
//
// where dq[w] = A grad w + dmu/du w grad u is the derivative of the flux. The other iterations *freeze* the law: they
// take A = mu, dq[w] = mu grad w and dA = 0, and put a secant or a constant in place of dc/du. Zarantonello's also
// replaces mu by the cell's largest slope.
#include <hpgoal/base/phases.h>
#include <hpgoal/base/small_product.h>
#include <hpgoal/forms/floating.h>
#include <hpgoal/forms/forms.h>
#include <hpgoal/problem/flux.h>
#include <hpgoal/problem/law.h>
#include <hpgoal/problem/matrix_law.h>

namespace hpgoal
{
namespace
{
/// The L-scheme converges as long as its constant exceeds half of the largest slope. So the constant is raised, and the
/// matrix assembled again, only once a slope exceeds it by this factor.
constexpr double tolerated_slope = 1.5;

using Kind = Linearization::Kind;

Matrix product(const Matrix &a, const Matrix &b)
{
  Matrix result(a.rows(), b.cols());
  small_product(a.rows(), b.cols(), a.cols(), a.data(), {b.data(), 1, b.rows()}, result.data(), false);
  return result;
}

class Assembler
{
public:
  Assembler(const Forms &of, const Vector &u, const Linearization &choice, BlockMatrix &into)
      : forms(of), layout(*of.layout), field(solution_field(forms, u)), linearization(choice),
        frozen(choice.kind != Kind::newton), matrix(into)
  {
  }

  /// Column a + n b of the factors multiplies entry a of the jet of v and entry b of that of w.
  void add_cell(const Points &cell)
  {
    const Material &material = forms.discretization.material(cell);
    const State     state    = field.state(cell);
    const int       n        = 1 + state.dim();
    const double    extra    = linearization.regularization * forms.penalty.bound(cell.cell);

    Columns factors = Columns::Zero(state.size(), n * n);
    flux_at(cell, state, 1).add_derivative(frozen, factors);
    if (cell.label < forms.problem().n_drawn_labels)
      factors.col(0) = extra / std::pow(forms.problem().diameter, 2);
    if (material.reaction)
      factors.col(0) += slope_of(material.reaction, state, linearization.reaction_slope);
    const Columns &velocity = forms.discretization.cells[cell.cell].velocity;
    for (int d = 1; d < n; ++d)
      {
        factors.col(d + n * d) += extra;
        if (velocity.size() > 0)
          factors.col(n * d) += velocity.col(d - 1);
      }

    matrix.diagonal[cell.cell] = Matrix::Zero(layout.size(cell.cell), layout.size(cell.cell));
    field.basis(cell).add_matrix(factors, matrix.diagonal[cell.cell]);
  }

  void add_face(std::size_t index)
  {
    const FaceState face(forms.discretization, forms.penalty, field, index);
    // A prescribed flux that depends on u adds -dg_N/du w v.
    for (int s = 0; s < face.points.n_sides && face.flux && face.flux->depends_on(Variable::u); ++s)
      if (const Points &side = face.points.sides[s]; forms.owns(side))
        matrix.diagonal[side.cell](modes_of(side), modes_of(side)) += face_mass(
            side, side, -face.share_of(s) * slope_of(face.flux, face.sides[s], -linearization.boundary_slope));
    if (face.conductance)
      add_contact(face);
    if (!face.has_jump())
      return;

    std::array<Tables, 2> tables;
    for (int s = 0; s < face.points.n_sides; ++s)
      tables[s] = tabulate(face, s);
    for (int s = 0; s < face.points.n_sides; ++s)
      if (forms.owns(face.points.sides[s]))
        add_rows(face, tables, s);
  }

  /// Appends to the dense part.
  void add_floating_conductors()
  {
    const FloatingSlopes slopes = floating_slopes(
        forms, field, [&](const Points &points, const State &state) { return flux_at(points, state, 1); }, frozen);
    for (const auto &[dense, more] : {std::pair(&matrix.left, &slopes.by_value), {&matrix.right, &slopes.of_value}})
      {
        dense->conservativeResize(more->rows(), dense->cols() + more->cols());
        dense->rightCols(more->cols()) = *more;
      }
  }

private:
  /// The shape functions of one side of a face, with a row for each point and a column for each mode. `flux` and
  /// `symmetry` include the weights of the quadrature and of the average.
  struct Tables
  {
    /// The values of the face modes, which are those that do not vanish on the face.
    Matrix trace;
    /// dq[w] . n
    Matrix flux;
    /// A grad v . n, if it differs from `flux`.
    Matrix symmetry;
  };

  const std::vector<int> &modes_of(const Points &side) const { return layout.element(side.cell).face_modes(side.face); }

  Flux flux_at(const Points &points, const State &state, int order) const
  {
    if (linearization.kind == Kind::zarantonello)
      return {state, Derivatives{Column::Constant(state.size(), forms.penalty.slope(points.cell))}};
    return {state, forms.discretization.material(points).diffusion, frozen ? 0 : order};
  }

  /// The integrals of `factor` times the face modes of two sides.
  Matrix face_mass(const Points &test, const Points &trial, const Column &factor) const
  {
    return field.basis(test).trace().transpose() *
           Matrix((test.weights * factor).matrix().asDiagonal() * field.basis(trial).trace());
  }

  /// Adds the derivative of h [u] . [v], or h [w] . [v] if the law is frozen.
  void add_contact(const FaceState &face)
  {
    const Derivatives h = differentiate(face.conductance, face.middle(), frozen ? 0 : 1);
    for (int s = 0; s < 2; ++s)
      if (const Points &side = face.points.sides[s], &other = face.points.sides[1 - s]; forms.owns(side))
        {
          const Column change = h.by_u.size() > 0 ? Column(h.by_u * face.jump_of(s) / 2) : Column::Zero(side.size());
          matrix.diagonal[side.cell](modes_of(side), modes_of(side)) += face_mass(side, side, change + h.value);

          BlockMatrix::Coupling &coupling = matrix.couplings.emplace_back(
              BlockMatrix::Coupling{side.cell, other.cell, side.face, other.face,
                                    Matrix::Zero(std::ssize(modes_of(side)), layout.size(other.cell)),
                                    Matrix::Zero(layout.size(side.cell), std::ssize(modes_of(other))), true});
          coupling.face_rows(Eigen::all, modes_of(other)) = face_mass(side, other, change - h.value);
        }
  }

  /// What the iteration takes for the derivative by u of a reaction or a boundary flux.
  Column slope_of(const Function &function, const State &state, double constant) const
  {
    if (!function->depends_on(Variable::u))
      return Column::Zero(state.size());
    if (linearization.kind == Kind::newton)
      return differentiate(function, state, 1).by_u;
    if (linearization.kind == Kind::kacanov)
      return secant_slope(function, state);
    return Column::Constant(state.size(), constant);
  }

  /// Fills the tables of side s. Also adds -{dA[w] grad v} . [u] to the matrix, since its w and v are both of side s.
  Tables tabulate(const FaceState &face, int s)
  {
    const Points   &side   = face.points.sides[s];
    const Function &law    = forms.discretization.material(side).diffusion;
    const double    weight = face.penalty.weights[s];
    const Basis     basis  = field.basis(side);
    const Flux      flux   = flux_at(side, face.sides[s], forms.secant ? 1 : 2);

    Tables tables{basis.trace(), basis.combine(weight * flux.derivative_along(side.normal, frozen))};
    if (frozen || !law.depends_on_state())
      return tables;
    if (forms.secant || law->depends_on(Variable::u) || is_matrix(law))
      tables.symmetry = basis.combine(weight * flux.tangent_times(side.normal, forms.secant));
    if (forms.owns(side))
      basis.add_matrix(flux.curvature_along(side.normal, forms.secant).colwise() * Column(-weight * face.jump_of(s)),
                       matrix.diagonal[side.cell]);
    return tables;
  }

  /// Adds the remaining face terms for the test functions of side s. Each has the value of v or of w on the face as a
  /// factor, so it fills only the rows, or only the columns, of the face modes.
  void add_rows(const FaceState &face, const std::array<Tables, 2> &tables, int s)
  {
    const Points           &side         = face.points.sides[s];
    const Tables           &own          = tables[s];
    const std::vector<int> &modes        = modes_of(side);
    const Vector            jump_weights = side.weights * (face.gamma + face.inflow(s));
    // The tables of the test function have a row for each mode.
    const Matrix values    = own.trace.transpose();
    const Matrix symmetry  = (own.symmetry.size() > 0 ? own.symmetry : own.flux).transpose();
    const Matrix penalized = values * jump_weights.asDiagonal();

    // v (dq[w] . n - (gamma + inflow) w), for the trial functions w of either side.
    const auto face_rows = [&](int trial) {
      const std::vector<int> &trial_modes = modes_of(face.points.sides[trial]);
      const Matrix            penalty     = product(penalized, tables[trial].trace);
      Matrix                  rows        = product(values, tables[trial].flux);
      for (Index j = 0; j < penalty.cols(); ++j)
        rows.col(trial_modes[j]) -= penalty.col(j);
      return rows;
    };

    Matrix      &block = matrix.diagonal[side.cell];
    const Matrix rows = face_rows(s), columns = product(symmetry, own.trace);
    for (Index j = 0; j < rows.cols(); ++j)
      for (Index i = 0; i < rows.rows(); ++i)
        block(modes[i], j) -= rows(i, j);
    for (Index j = 0; j < columns.cols(); ++j)
      block.col(modes[j]) -= columns.col(j);
    if (const Points &other = face.points.sides[1 - s]; face.points.n_sides == 2)
      {
        BlockMatrix::Coupling &coupling = matrix.couplings.emplace_back(BlockMatrix::Coupling{
            side.cell, other.cell, side.face, other.face, face_rows(1 - s), product(symmetry, tables[1 - s].trace)});
        if (face.points.sign < 0)
          {
            coupling.face_rows *= -1;
            coupling.face_columns *= -1;
          }
      }
  }

  const Forms         &forms;
  const BlockLayout   &layout;
  const Field          field;
  const Linearization &linearization;
  const bool           frozen;
  BlockMatrix         &matrix;
};

/// Adds alpha (int w) (int v) as a dense part. The blocks alone would be singular, so the stiffest vertex mode gets a
/// spring in them, which the dense part takes away again.
void add_term_of_mean(const Forms &forms, BlockMatrix &matrix)
{
  const BlockLayout &layout    = *forms.layout;
  double             stiffness = 0;
  int                stiffest  = 0;
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    if (forms.discretization.integration.cells[cell].label < forms.problem().n_drawn_labels &&
        std::abs(matrix.diagonal[cell](0, 0)) > stiffness)
      std::tie(stiffness, stiffest) = std::pair(std::abs(matrix.diagonal[cell](0, 0)), cell);

  const mpi::MinMaxAvg over_ranks = mpi::min_max_avg(stiffness, forms.communicator());
  Vector               spring     = layout.zeros();
  if (static_cast<int>(over_ranks.max_index) == forms.communicator().rank() && stiffness > 0)
    {
      matrix.diagonal[stiffest](0, 0) += stiffness;
      spring[layout.offset(stiffest)] = std::sqrt(stiffness);
    }

  matrix.left.resize(spring.size(), 2);
  matrix.left << std::sqrt(forms.penalty.on_mean()) * forms.integrals_of_modes(), assembled(layout, spring);
  matrix.right = matrix.left;
  matrix.right.col(1) *= -1;
}

void divide(BlockMatrix &matrix, double divisor)
{
  matrix.left /= divisor;
  for (Matrix &block : matrix.diagonal)
    block /= divisor;
  for (BlockMatrix::Coupling &coupling : matrix.couplings)
    {
      coupling.face_rows /= divisor;
      coupling.face_columns /= divisor;
    }
}
} // namespace

std::shared_ptr<const BlockMatrix> Forms::matrix(const Vector &u, const Linearization &linearization) const
{
  const PhaseTimer timer(Phase::matrices);
  const auto       result = std::make_shared<BlockMatrix>(BlockMatrix{layout});
  result->diagonal.resize(layout->n_owned_cells());
  result->couplings.reserve(2 * discretization.faces.size());
  // The Jacobian is symmetric if a_h is the derivative of an energy.
  const auto is_nonlinear_matrix = [](const Material &m) {
    return is_matrix(m.diffusion) && m.diffusion.depends_on_state();
  };
  const bool has_potential = !problem().law_depends_on(Variable::u) && (!secant || problem().has_linear_laws()) &&
                             !problem().has_nonlinear_contact() &&
                             std::ranges::none_of(problem().materials, is_nonlinear_matrix);
  result->symmetric = !problem().has_convection() && (linearization.kind != Kind::newton || has_potential);

  Assembler assembler(*this, u, linearization, *result);
  communicator().together([&] {
    for (const Points &cell : discretization.integration.cells)
      assembler.add_cell(cell);
    for (std::size_t face = 0; face < discretization.faces.size(); ++face)
      assembler.add_face(face);
  });
  if (problem().floating_volume)
    add_term_of_mean(*this, *result);
  if (!problem().total_fluxes.empty())
    assembler.add_floating_conductors();
  if (linearization.step != 1)
    divide(*result, linearization.step);
  return result;
}

void Forms::raise_slopes(const Vector &u, Linearization &linearization) const
{
  const Field           field(*layout, u);
  std::array<double, 2> slopes{linearization.reaction_slope, linearization.boundary_slope};
  const auto            raise = [&](double &slope, const Function &function, const Points &points, double sign) {
    if (function && function->depends_on(Variable::u))
      slope = std::max(slope, (sign * differentiate(function, field.state(points), 1).by_u).maxCoeff());
  };
  communicator().together([&] {
    for (const Points &cell : discretization.integration.cells)
      raise(slopes[0], discretization.material(cell).reaction, cell, 1);
    for (const FacePoints &face : discretization.integration.faces)
      raise(slopes[1], discretization.condition(face).flux_on(face.n_sides), face.sides[0], -1);
  });
  max_in_place(slopes, communicator());

  if (slopes[0] > tolerated_slope * linearization.reaction_slope)
    linearization.reaction_slope = slopes[0];
  if (slopes[1] > tolerated_slope * linearization.boundary_slope)
    linearization.boundary_slope = slopes[1];
}
} // namespace hpgoal
