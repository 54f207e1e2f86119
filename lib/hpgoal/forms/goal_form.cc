// The discrete goal. For J(u) = int j(u, grad u) it is
//
//   J_h(u) = sum over cells of int j(u, grad u) - sum over faces with a jump of int {dj/d(grad u)} . [u].
//
// The face term vanishes at the exact solution. It is there to make the discrete adjoint problem consistent with the
// exact one, and for the same reason a goal on the boundary sees the numerical flux in place of mu grad u . n.
#include <hpgoal/base/phases.h>
#include <hpgoal/forms/extremum.h>
#include <hpgoal/forms/floating.h>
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
  GoalIntegrator(const Forms &of, std::size_t number, const Vector &u, GoalSlope slope, GoalValue &into)
      : forms(of), target(of.problem().targets[number]), layer(of.discretization.stress_layers[number]),
        field(solution_field(of, u)), with_slope(slope != GoalSlope::none),
        frozen(slope == GoalSlope::frozen && std::ranges::all_of(target.expressions, is_energy)), result(into),
        by_floating_values(field.floating_values.size())
  {
  }

  bool covers(const Points &points) const
  {
    return target.covers(points.label) && (!layer || layer->reaches(points.cell));
  }

  /// Adds j at a cell's quadrature points, or at the goal's point.
  void add_points(const Points &points)
  {
    Columns         weight;
    const State     state = in_layer(points, field.state(points), weight);
    const Integrand j(expression(points), law(points), state, with_slope ? 1 : 0);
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
    if (!covers(points, 0) && !(points.n_sides == 2 && covers(points, 1)))
      return;

    const FaceState face = state_of(index);
    if (points.n_sides == 2 && target.by_sides[points.label])
      add_sides(face);
    else if (points.n_sides == 2)
      add_interior(face);
    else if (face.has_jump())
      add_dirichlet(face);
    else
      add_neumann(face, 0, 1);
  }

  /// To first order a maximum changes as the value at its place does.
  void add_extremum(std::size_t goal)
  {
    const PeakFinder            finder(forms, goal);
    const std::vector<GoalPeak> peaks = finder.find(field).peaks;
    const int                   owner = highest_peak(peaks, forms.communicator()).first;
    forms.communicator().together([&] {
      if (owner != forms.communicator().rank())
        return;
      const GoalPeak &peak  = peaks.front();
      const Column    value = Column::Constant(1, target.sense() * peak.height);
      // The blur counts as round-off, which no refinement reduces.
      result.cells.add_cell(peak.point, value, value.abs() + peak.blur / std::numeric_limits<double>::epsilon());
      // The search keeps a few rounding errors away from the faces.
      for (const double x : peak.point.x.row(0))
        result.place.push_back(std::abs(x) < 1e-12 * forms.problem().diameter ? 0 : x);
      double by_value = 0;
      if (with_slope)
        add_slope(peak.point, finder.slope_at(peak, field, &by_value));
      if (const std::optional<unsigned> floating = forms.problem().conditions[peak.place.label].floating;
          floating && peak.place.is_outer)
        by_floating_values[*floating] += by_value;
    });
    broadcast(result.place, forms.communicator(), owner);
  }

  /// Collective. Adds to the assembled slope what the goal owes to the values of floating conductors.
  void add_slope_of_floating_values()
  {
    if (by_floating_values.empty())
      return;
    sum_in_place(by_floating_values, forms.communicator());
    result.slope +=
        floating_slopes(forms, field).of_value * Vector::Map(by_floating_values.data(), std::ssize(by_floating_values));
  }

private:
  const Function &expression(const Points &points) const { return target.expression_in(points.label); }

  /// For a force, the weight of its layer takes the place of the normal. The state then refers to `weight`.
  State in_layer(const Points &points, State state, Columns &weight) const
  {
    if (layer)
      state.normal = &(weight = layer->at(points));
    return state;
  }

  /// Takes the derivative of an integrand on a Dirichlet face by the value there.
  void add_slope_by_value(const FaceState &face, const Column &slope)
  {
    if (const std::optional<unsigned> floating = forms.discretization.condition(face.points).floating;
        floating && forms.owns(face.points.sides[0]))
      by_floating_values[*floating] += (face.points.sides[0].weights * slope).sum();
  }

  const Function &law(const Points &points) const { return forms.discretization.material(points).diffusion; }
  FaceState       state_of(std::size_t face) const { return {forms.discretization, forms.penalty, field, face}; }

  bool covers(const FacePoints &face, int s) const
  {
    return target.covers(face.label_of(s), face.sides[s].label, face.n_sides);
  }

  void add_slope(const Points &points, const Columns &factors)
  {
    if (!forms.owns(points))
      return;
    field.basis(points).integrate(factors, &result.slope[forms.layout->offset(points.cell)]);
    const double steepest    = points.inverse_jacobian.abs().rowwise().sum().mean();
    const Column by_gradient = factors.rightCols(points.dim()).abs().rowwise().sum();
    Column       sizes       = factors.col(0).abs() + steepest * by_gradient;
    if (points.factor.size() > 0)
      sizes = sizes * points.factor.col(0) + by_gradient * points.factor.rightCols(points.dim()).abs().rowwise().sum();
    result.sensitivity[points.cell] += field.size_in(points.cell) * (points.weights * sizes).sum();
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
    return covers(side) && depends_on_gradient(expression(side), law(side)) &&
           (!forms.secant || is_affine(expression(side), law(side)));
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
        Columns         of_layer;
        const State     state = in_layer(side, face.sides[s], of_layer);
        const Integrand j(expression(side), law(side), state, with_slope && !frozen ? 2 : 1);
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
          add_slope(face.points.sides[1 - s], face.points.sign * across);
        else
          add_slope_by_value(face, across.col(0));
      }
  }

  /// A goal on an interior face takes an average of j over its two sides. Its flux is the source there.
  void add_interior(const FaceState &face)
  {
    for (int s = 0; s < 2; ++s)
      {
        const bool is_even =
            face.conductance || depends_on_gradient(expression(face.points.sides[s]), law(face.points.sides[s]));
        add_neumann(face, s, is_even ? 0.5 : face.share_of(s));
      }
  }

  /// From one side of an interior face, j sees the numerical flux out of that side. Where u is meant to be continuous,
  /// it sees the average of u.
  void add_sides(const FaceState &face)
  {
    std::array<Columns, 2> flux_slopes;
    Column                 across = Column::Zero(face.sides[0].size());
    if (target.uses_flux())
      across = numerical_flux(forms.discretization, face, &flux_slopes);

    for (int s = 0; s < 2; ++s)
      {
        if (!covers(face.points, s))
          continue;
        const Points     &side = face.points.sides[s], &other = face.points.sides[1 - s];
        const double      sign = face.points.sign_of(s), of_other = face.has_jump() ? face.share_of(1 - s) : 0;
        const Derivatives source  = differentiate(face.flux ? face.flux : Function(0.), face.sides[s], 1);
        const Column      outward = sign * across + face.share_of(s) * source.value;

        Columns jet = face.sides[s].jet;
        if (face.has_jump())
          jet.col(0) -= of_other * face.jump_of(s);
        const State     state(side.x, std::move(jet), &side.normal, side.lattice());
        const Integrand j(expression(side), law(side), state, with_slope ? 1 : 0, &outward);
        if (forms.owns(side))
          result.cells.add_cell(side, j.value(), j.value().abs());
        if (!with_slope)
          continue;

        Columns own = j.derivative(), beyond = Columns::Zero(own.rows(), own.cols());
        beyond.col(0) = face.points.sign * of_other * own.col(0);
        own.col(0) *= 1 - of_other;
        if (source.by_u.size() > 0)
          own.col(0) += face.share_of(s) * source.by_u * j.by_flux();
        if (flux_slopes[s].size() > 0)
          {
            own += flux_slopes[s].colwise() * Column(sign * j.by_flux());
            beyond += flux_slopes[1 - s].colwise() * Column(sign * j.by_flux());
          }
        add_slope(side, own);
        add_slope(other, beyond);
      }
  }

  /// On a Dirichlet face j sees u = g_D and the numerical flux q . n - tau (u - g_D), where tau is the penalty plus the
  /// speed of the outflow. The normal derivative that gives this flux is du/dn - tau (u - g_D) / (n . A n).
  void add_dirichlet(const FaceState &face)
  {
    const Points &side = face.points.sides[0];
    const Flux    flux(face.sides[0], law(side), 1);
    const Column  tau     = face.gamma + face.outflow(0);
    Column        outward = face.penalty.weights[0] * flux.along(side.normal) - tau * face.jump;
    if (face.data.flux_source[0].size() > 0)
      outward -= face.penalty.weights[0] * face.data.flux_source[0];

    const Columns flux_slope = face.penalty.weights[0] * flux.derivative_along(side.normal, false);
    const Column  stiffness  = row_products(flux_slope, 1, side.normal);
    const Column  steepening = (stiffness > 0).select(tau / stiffness, 0.);
    Columns       jet        = face.sides[0].jet;
    jet.col(0)               = face.value;
    jet.rightCols(side.dim()) -= side.normal.colwise() * Column(steepening * face.jump);

    const State     state(side.x, std::move(jet), &side.normal, side.lattice());
    const Integrand j(expression(side), law(side), state, with_slope ? 1 : 0, &outward);
    result.cells.add_cell(side, j.value(), j.value().abs());
    if (!with_slope)
      return;
    Columns      factors = j.derivative();
    const Column by_jump = -steepening * row_products(factors, 1, side.normal) - tau * j.by_flux();
    add_slope_by_value(face, factors.col(0) - by_jump);
    factors.col(0) = by_jump;
    add_slope(side, factors + flux_slope.colwise() * j.by_flux());
  }

  /// On any other face j sees the prescribed flux g_N.
  void add_neumann(const FaceState &face, int s, double weight)
  {
    const Points     &side = face.points.sides[s];
    const Derivatives given =
        face.flux ? differentiate(face.flux, face.sides[s], 1) : Derivatives{Column::Zero(side.size())};
    const Integrand j(expression(side), law(side), face.sides[s], with_slope ? 1 : 0, &given.value);
    if (face.points.n_sides == 1)
      result.cells.add_cell(side, j.value(), j.value().abs());
    else
      result.cells.add_face(face.points, weight * j.value());
    if (!with_slope)
      return;

    Columns factors = j.derivative();
    if (given.by_u.size() > 0)
      factors.col(0) += j.by_flux() * given.by_u;
    add_slope(side, weight * factors);
  }

  const Forms                      &forms;
  const BoundProblem::Target       &target;
  const std::optional<StressLayer> &layer;
  const Field                       field;
  const bool                        with_slope, frozen;
  GoalValue                        &result;
  std::vector<double>               by_floating_values;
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

  GoalIntegrator integrator(forms, goal, u, slope, result);
  if (target.is_extremum())
    integrator.add_extremum(goal);
  else
    forms.communicator().together([&] {
      for (const Points &point : on.goal_points[goal])
        integrator.add_points(point);
      for (const Points &cell : on.integration.cells)
        if (integrator.covers(cell))
          integrator.add_points(cell);
      for (std::size_t face = 0; face < on.faces.size(); ++face)
        integrator.add_face(face);
    });
  if (slope != GoalSlope::none)
    {
      result.slope = assembled(*forms.layout, std::move(result.slope));
      integrator.add_slope_of_floating_values();
    }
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
