// The discrete goal. For J(u) = int j(u, grad u) it is
//
//   J_h(u) = sum over cells of int j(u, grad u) - sum over faces with a jump of int {dj/d(grad u)} . [u].
//
// The face term vanishes at the exact solution. It is there to make the discrete adjoint problem consistent with the
// exact one, and for the same reason a goal on the boundary sees the numerical flux in place of mu grad u . n.
#include <hpgoal/base/phases.h>
#include <hpgoal/forms/goal_form.h>
#include <hpgoal/problem/integrand.h>
#include <hpgoal/space/continuous/vectors.h>

namespace hpgoal
{
namespace
{
class GoalIntegrator
{
public:
  GoalIntegrator(const Forms &of, const BoundProblem::Target &goal, const Vector &u, GoalSlope slope, GoalValue &into)
      : forms(of), target(goal), expression(goal.goal.expression), field(*of.layout, u),
        with_slope(slope != GoalSlope::none), frozen(slope == GoalSlope::frozen && is_energy(expression)), result(into)
  {
  }

  /// Adds j at a cell's quadrature points, or at the goal's point.
  void add_points(const Points &points)
  {
    const State     state = field.state(points);
    const Integrand j(expression, law(points), state, with_slope ? 1 : 0);
    result.cells.add_cell(points, j.value(), j.value().abs());
    if (with_slope)
      add_slope(points, slope_of(j, state));
  }

  void add_face(std::size_t index)
  {
    const FacePoints &points = forms.discretization.integration.faces[index];
    for (int s = 0; s < points.n_sides; ++s)
      if (has_face_term(points.sides[s]))
        {
          add_face_terms(state_of(index));
          break;
        }
    if (target.on.empty() || !(points.n_sides == 1 ? target.on : target.on_interior)[points.label])
      return;

    const FaceState face = state_of(index);
    if (points.n_sides == 2)
      add_interior(face);
    else if (face.has_jump())
      add_dirichlet(face);
    else
      add_neumann(face);
  }

private:
  const Function &law(const Points &points) const { return forms.discretization.material(points).diffusion; }
  FaceState       state_of(std::size_t face) const { return {forms.discretization, forms.penalty, field, face}; }

  void add_slope(const Points &points, const Columns &factors)
  {
    if (!forms.owns(points))
      return;
    field.basis(points).integrate(factors, &result.slope[forms.layout->offset(points.cell)]);
    const double steepest = points.inverse_jacobian.abs().rowwise().sum().mean();
    result.sensitivity[points.cell] +=
        field.size_in(points.cell) *
        (points.weights * (factors.col(0).abs() + steepest * factors.rightCols(points.dim()).abs().rowwise().sum()))
            .sum();
  }

  /// The factors of the jet of v in J^L(u, v). For an energy j = q . grad u with the flux q frozen, that is q . grad v.
  Columns slope_of(const Integrand &j, const State &state) const
  {
    if (!frozen)
      return j.derivative();
    Columns factors                = Columns::Zero(state.size(), 1 + state.dim());
    factors.rightCols(state.dim()) = state.direction.colwise() * Column(j.value() * state.inverse_s);
    return factors;
  }

  /// With the secant symmetry term, as in the paper, only affine goals get the face term.
  bool has_face_term(const Points &side) const
  {
    return !target.in.empty() && target.in[side.label] && depends_on_gradient(expression, law(side)) &&
           (!forms.secant || is_affine(expression, law(side)));
  }

  /// Adds -{dj/d(grad u)} . [u], without which a goal of the gradient converges with order p only.
  void add_face_terms(const FaceState &face)
  {
    for (int s = 0; s < face.points.n_sides && face.has_jump(); ++s)
      {
        const Points &side = face.points.sides[s];
        if (!has_face_term(side))
          continue;
        const double    weight = face.penalty.weights[s];
        const Integrand j(expression, law(side), face.sides[s], with_slope && !frozen ? 2 : 1);
        result.cells.add_face(face.points, -weight * row_products(j.derivative(), 1, side.normal) * face.jump_of(s));
        if (!with_slope)
          continue;

        Columns across = Columns::Zero(side.size(), 1 + side.dim());
        across.col(0)  = weight * row_products(slope_of(j, face.sides[s]), 1, side.normal);
        Columns own    = -across;
        if (!frozen)
          own -= j.curvature_along(side.normal).colwise() * Column(weight * face.jump_of(s));
        add_slope(side, own);
        if (face.points.n_sides == 2)
          add_slope(face.points.sides[1 - s], across);
      }
  }

  /// A goal on an interior face takes an average of j over its two sides.
  void add_interior(const FaceState &face)
  {
    for (int s = 0; s < 2; ++s)
      {
        const Points   &side = face.points.sides[s];
        const Integrand j(expression, law(side), face.sides[s], with_slope ? 1 : 0);
        // If the flux is averaged with the weights (w_0, w_1), the matching average of u has the weights (w_1, w_0).
        const double weight = depends_on_gradient(expression, law(side)) ? 0.5 : face.penalty.weights[1 - s];
        result.cells.add_face(face.points, weight * j.value());
        if (with_slope)
          add_slope(side, weight * j.derivative());
      }
  }

  /// On a Dirichlet face j sees u = g_D and the numerical flux q . n - tau (u - g_D), where tau is the penalty plus the
  /// speed of the outflow. The normal derivative that gives this flux is du/dn - tau (u - g_D) / (n . A n).
  void add_dirichlet(const FaceState &face)
  {
    const Points &side = face.points.sides[0];
    const Flux    flux(face.sides[0], differentiate(law(side), face.sides[0], 1));
    const Column  tau     = face.penalty.gamma + face.outflow(0);
    Column        outward = face.penalty.weights[0] * flux.along(side.normal) - tau * face.jump;
    if (face.data.flux_source[0].size() > 0)
      outward -= face.penalty.weights[0] * face.data.flux_source[0];

    const Columns flux_slope = face.penalty.weights[0] * flux.derivative_along(side.normal, false);
    const Column  stiffness  = row_products(flux_slope, 1, side.normal);
    const Column  steepening = (stiffness > 0).select(tau / stiffness, 0.);
    Columns       jet        = face.sides[0].jet;
    jet.col(0)               = face.data.value;
    jet.rightCols(side.dim()) -= side.normal.colwise() * Column(steepening * face.jump);

    const State     state(side.x, std::move(jet), &side.normal, side.lattice());
    const Integrand j(expression, law(side), state, with_slope ? 1 : 0, &outward);
    result.cells.add_cell(side, j.value(), j.value().abs());
    if (!with_slope)
      return;
    Columns factors = j.derivative();
    factors.col(0)  = -steepening * row_products(factors, 1, side.normal) - tau * j.by_flux();
    add_slope(side, factors + flux_slope.colwise() * j.by_flux());
  }

  /// On any other boundary face j sees the prescribed flux g_N.
  void add_neumann(const FaceState &face)
  {
    const Points     &side = face.points.sides[0];
    const Derivatives given =
        face.flux ? differentiate(face.flux, face.sides[0], 1) : Derivatives{Column::Zero(side.size())};
    const Integrand j(expression, law(side), face.sides[0], with_slope ? 1 : 0, &given.value);
    result.cells.add_cell(side, j.value(), j.value().abs());
    if (!with_slope)
      return;
    Columns factors = j.derivative();
    if (given.by_u.size() > 0)
      factors.col(0) += j.by_flux() * given.by_u;
    add_slope(side, factors);
  }

  const Forms                &forms;
  const BoundProblem::Target &target;
  const Function             &expression;
  const Field                 field;
  const bool                  with_slope, frozen;
  GoalValue                  &result;
};
} // namespace

GoalValue evaluate_goal(const Forms &forms, std::size_t goal, const Vector &u, GoalSlope slope)
{
  const PhaseTimer            timer(Phase::residuals);
  const BoundProblem::Target &target = forms.problem().targets[goal];
  const Discretization       &on     = forms.discretization;
  GoalValue                   result{0, CellSums(forms.layout->n_owned_cells()),
                   slope == GoalSlope::none ? Vector() : forms.layout->zeros(),
                   Vector::Zero(forms.layout->n_owned_cells())};

  GoalIntegrator integrator(forms, target, u, slope, result);
  forms.communicator().together([&] {
    for (const Points &point : on.goal_points[goal])
      integrator.add_points(point);
    for (const Points &cell : on.integration.cells)
      if (!target.in.empty() && target.in[cell.label])
        integrator.add_points(cell);
    for (std::size_t face = 0; face < on.faces.size(); ++face)
      integrator.add_face(face);
  });
  if (slope != GoalSlope::none)
    result.slope = assembled(*forms.layout, std::move(result.slope));
  result.value = mpi::sum(result.cells.shares.sum(), forms.communicator());
  return result;
}

std::vector<GoalValue> evaluate_goals(const Forms &forms, const Vector &u, GoalSlope slope)
{
  std::vector<GoalValue> values;
  for (std::size_t goal = 0; goal < forms.problem().targets.size(); ++goal)
    values.push_back(evaluate_goal(forms, goal, u, slope));
  return values;
}
} // namespace hpgoal
