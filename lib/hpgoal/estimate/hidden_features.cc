#include <hpgoal/estimate/hidden_features.h>
#include <hpgoal/estimate/peak_search.h>
#include <hpgoal/problem/cuts/bernstein.h>
#include <hpgoal/problem/integrand.h>

namespace hpgoal
{
namespace
{
/// A value counts as unseen if it leaves the range of the sampled ones by this share of that range. Smooth data leaves
/// it by less between the points, and a lower share would search in many more cells.
constexpr double unseen_excess = 0.25;
/// An excess below this share of the function's size is round-off.
constexpr double relative_data_noise = 1e-13;
/// A cell must be split if an unseen feature in it has this share of the integral of its kind of function.
constexpr double large_feature = 0.1;
/// A function counts as infinite on a face where it is this many times its largest sampled value.
constexpr double infinite_on_face = 1e6;
/// The exact solution is taken to lie within this many times |u+ - u_h| of u+.
constexpr double state_uncertainty = 2;

/// How a change in a function reaches a goal.
enum class Role
{
  source,
  flux_source,
  velocity,
  diffusion,
  value,
  goal
};

/// A function that depends on the position, in one cell or on one boundary face.
struct Use
{
  const Function &function;
  Role            role;
  /// The points of the two rules.
  const Points &points, &check;
  /// For Role::goal, which one; for Role::value, the penalty.
  std::size_t goal    = 0;
  double      penalty = 0;
};

bool is_searchable(const Function &f)
{
  return f && (f->depends_on(Variable::x) || f->depends_on(Variable::y) || f->depends_on(Variable::z)) &&
         f->enclose(Intervals{});
}

std::vector<Use> list_uses(const Forms &forms, const Discretization &check)
{
  const BoundProblem &problem = forms.problem();
  const Integration  &own     = forms.discretization.integration;
  std::vector<Use>    uses;
  for (const Points &cell : own.cells)
    {
      const Material &material = problem.materials[cell.label];
      const auto      add      = [&](const Function &function, Role role, std::size_t goal = 0) {
        if (is_searchable(function))
          uses.push_back({function, role, cell, check.integration.cells[cell.cell], goal});
      };
      add(material.source, Role::source);
      add(material.reaction, Role::source);
      add(material.diffusion, Role::diffusion);
      for (const Function &component : material.velocity)
        add(component, Role::velocity);
      for (const Function &component : material.flux_source)
        add(component, Role::flux_source);
      for (std::size_t g = 0; g < problem.targets.size(); ++g)
        if (!problem.targets[g].in.empty() && problem.targets[g].in[cell.label])
          add(problem.targets[g].goal.expression, Role::goal, g);
    }

  for (std::size_t f = 0; f < own.faces.size(); ++f)
    if (const FacePoints &face = own.faces[f]; face.n_sides == 1)
      {
        const auto add = [&](const Function &function, Role role, std::size_t goal = 0) {
          if (is_searchable(function))
            uses.push_back({function, role, face.sides[0], check.integration.faces[f].sides[0], goal,
                            forms.penalty.on(face).gamma});
        };
        add(problem.conditions[face.label].value, Role::value);
        add(problem.conditions[face.label].flux, Role::source);
        for (std::size_t g = 0; g < problem.targets.size(); ++g)
          if (!problem.targets[g].on.empty() && problem.targets[g].on[face.label])
            add(problem.targets[g].goal.expression, Role::goal, g);
      }
  return uses;
}

/// Fixes u and grad u at their largest values in the cell, so that only the position varies. A value that is zero
/// everywhere is replaced by 1, so that it cannot hide a feature that it multiplies.
Intervals typical_arguments(const Use &use, const Forms &forms, const Field &u)
{
  Intervals  arguments{};
  const auto set = [&](Variable variable, double value) {
    arguments[static_cast<std::size_t>(variable)] = {value, value};
  };
  for (int d = 0; d < use.points.normal.cols(); ++d)
    set(component(Variable::nx, d), use.points.normal(0, d));
  if (!use.function.depends_on_state())
    return arguments;

  const Columns jet = u.jet(use.points);
  double        s   = 0;
  for (int k = 0; k < jet.cols(); ++k)
    {
      Index        q     = 0;
      const double value = jet.col(k).abs().maxCoeff(&q) > 0 ? jet(q, k) : 1;
      set(k == 0 ? Variable::u : component(Variable::ux, k - 1), value);
      s = k == 0 ? 0 : std::hypot(s, value);
    }
  const double mu = forms.penalty.slope(use.points.cell);
  set(Variable::s, s);
  set(Variable::mu, mu);
  set(Variable::flux, mu * s);
  set(Variable::stored_energy, mu * s * s / 2);
  return arguments;
}

/// The values at the points come first.
Column sample(const Use &use, const Points &points, const Intervals &arguments)
{
  const Function &function           = use.function;
  const bool is_integrated_in_pieces = use.role != Role::velocity && (use.role != Role::diffusion || points.is_doubled);
  Columns    fixed(points.size(), n_variables);
  Batch      batch{static_cast<std::size_t>(points.size())};
  for (Index v = 0; v < fixed.cols(); ++v)
    if (v < points.dim())
      batch.columns[v] = &points.x(0, v);
    else
      batch.columns[v] = fixed.col(v).setConstant(arguments[v].lower).data();
  Column        values(points.size());
  const Request request{values.data()};
  function->evaluate(batch, {&request, 1});
  // Pieces that the cut rule has found are seen too, however small.
  const Column in_pieces = is_integrated_in_pieces ? values_in_pieces(function, batch, points.lattice()) : Column();
  values.conservativeResize(values.size() + in_pieces.size());
  values.tail(in_pieces.size()) = in_pieces;
  return values.isFinite().select(values, 0.);
}

/// A term such as 1 / x on an axis is no hidden peak: the rules have points close to the face, and differ if it
/// matters. So the search keeps as far from such a face as those points are.
std::array<double, 6> clearances_of(const Use &use, const std::multimap<int, const Points *> &outer_faces,
                                    const Intervals &arguments, Interval seen)
{
  std::array<double, 6> clearances{};
  for (auto [entry, end] = outer_faces.equal_range(use.points.cell); entry != end; ++entry)
    if (const Points &face = *entry->second;
        face.face != use.points.face && (seen.lower != 0 || seen.upper != 0) &&
        sample(use, face, arguments).abs().maxCoeff() > infinite_on_face * std::max(-seen.lower, seen.upper))
      clearances[face.face] = use.check.lattice().rule->point(0)[0];
  return clearances;
}

/// A goal such as if(u > 1, 1, 0) has no slope where it is flat, so no adjoint warns of a step just beyond the values
/// that u+ takes in a cell. Returns what the error of u+ could then change in the integral.
double nearby_step(const Function &expression, const Function &law, const Points &points, const Field &u,
                   const Field &coarse)
{
  const State  state   = u.state(points);
  const Column error   = (state.jet - coarse.jet(points)).abs().colwise().maxCoeff().transpose();
  const auto   shifted = [&](double shift) {
    Columns jet = state.jet;
    jet.col(0) += shift * error[0];
    jet.rightCols(state.dim()) += shift * error.tail(state.dim()).matrix().norm() * state.direction;
    return State(points.x, std::move(jet), state.normal, state.lattice);
  };
  const auto integral = [&](const Function &function, const State &at) {
    return (points.weights * Integrand(function, law, at, 0).value()).sum();
  };
  const auto has_crossed = [&](const Function &at_switch, const State &at) {
    const Column before = Integrand(at_switch, law, state, 0).value(), after = Integrand(at_switch, law, at, 0).value();
    const Bernstein now(*state.lattice.rule, state.lattice.dim, before),
        then(*state.lattice.rule, state.lattice.dim, after);
    return !now.may_change_sign() && (then.may_change_sign() || (before * after).minCoeff() < 0);
  };

  double change = 0;
  for (const double shift : {-state_uncertainty, state_uncertainty})
    if (const State other = shifted(shift); std::ranges::any_of(expression->switches(), [&](const Function &at_switch) {
          return at_switch.depends_on_state() && has_crossed(at_switch, other);
        }))
      change = std::max(change, std::abs(integral(expression, other) - integral(expression, state)));
  return change;
}

void add_steps(const Forms &forms, const Field &u, const Field &coarse, std::vector<CellErrors> &errors)
{
  const Integration &integration = forms.discretization.integration;
  for (std::size_t g = 0; g < errors.size(); ++g)
    {
      const BoundProblem::Target &target     = forms.problem().targets[g];
      const Function             &expression = target.goal.expression;
      if (std::ranges::none_of(expression->switches(), &Function::depends_on_state) ||
          expression->depends_on(Variable::flux))
        continue;

      const auto add = [&](const Points &points) {
        errors[g].data[points.cell] +=
            nearby_step(expression, forms.discretization.material(points).diffusion, points, u, coarse);
      };
      for (const Points &cell : integration.cells)
        if (!target.in.empty() && target.in[cell.label])
          add(cell);
      for (const FacePoints &face : integration.faces)
        if (face.n_sides == 1 && !target.on.empty() && target.on[face.label])
          add(face.sides[0]);
    }
}

/// A bound on the change in goal `g` for a unit change in the function's integral. The change is J_h's own, less the
/// term of a_h(u, z) that has the function as its factor.
double influence(const Use &use, std::size_t g, const Forms &forms, const Field &u, const Field &z)
{
  const auto steepest = [&](const Columns &jet) {
    return jet.rightCols(use.points.dim()).abs().rowwise().sum().maxCoeff();
  };
  const Columns adjoint = z.jet(use.points);
  const double  height  = adjoint.col(0).abs().maxCoeff();
  switch (use.role)
    {
    case Role::source: return height;
    case Role::flux_source: return steepest(adjoint);
    case Role::velocity: return steepest(u.jet(use.points)) * height;
    case Role::diffusion: return steepest(u.jet(use.points)) * steepest(adjoint);
    case Role::goal: return g == use.goal ? 1 : 0;
    case Role::value: break;
    }
  const Material &material = forms.discretization.material(use.points);
  const double    speed = material.velocity.empty() ? 0 : values_at(material.velocity, use.points.x).abs().maxCoeff();
  return forms.penalty.slope(use.points.cell) * steepest(adjoint) + (use.penalty + speed) * height;
}
} // namespace

template <int dim>
void find_hidden_features(const Mesh<dim> &mesh, const Forms &forms, const Discretization &check,
                          const Reference &reference, const Vector &u_h, std::vector<CellErrors> &errors)
{
  const PhaseTimer         timer(Phase::estimate);
  const Field              u(*forms.layout, reference.u);
  const std::vector<Field> z = fields_of(*forms.layout, reference.z);

  // The sampled integrals of the size of each kind of function, in cells and on faces, and of each goal.
  constexpr std::size_t n_roles = static_cast<std::size_t>(Role::goal);
  std::vector<double>   totals(2 * n_roles + z.size());
  const auto            total_of = [&](const Use &use) -> double            &{
    return totals[use.role == Role::goal ? 2 * n_roles + use.goal
                                                    : 2 * static_cast<std::size_t>(use.role) + (use.points.face >= 0 ? 1 : 0)];
  };

  const Field coarse(*forms.layout, u_h);
  forms.communicator().together([&] { add_steps(forms, u, coarse, errors); });
  const std::vector<Use>             uses = list_uses(forms, check);
  std::multimap<int, const Points *> outer_faces;
  for (const FacePoints &face : forms.discretization.integration.faces)
    if (face.n_sides == 1)
      outer_faces.emplace(face.sides[0].cell, face.sides.data());
  // For each use, the integral of what the search finds outside the sampled range.
  std::vector<double> missed_integrals;
  for (const Use &use : uses)
    {
      const Intervals arguments = typical_arguments(use, forms, u);
      const Column    own = sample(use, use.points, arguments), other = sample(use, use.check, arguments);
      const Interval  seen{std::min(own.minCoeff(), other.minCoeff()), std::max(own.maxCoeff(), other.maxCoeff())};
      const double    margin =
          unseen_excess * (seen.upper - seen.lower) + relative_data_noise * std::max(-seen.lower, seen.upper);
      total_of(use) += (use.points.weights * own.head(use.points.size()).abs()).sum();
      missed_integrals.push_back(use.points.weights.sum() *
                                 search_peak(use.function, mesh, use.points.cell, use.points.face, arguments, seen,
                                             margin, clearances_of(use, outer_faces, arguments, seen)));
    }
  sum_in_place(totals, forms.communicator());

  for (std::size_t k = 0; k < uses.size(); ++k)
    for (std::size_t g = 0; g < z.size() && missed_integrals[k] > 0; ++g)
      {
        const Use &use = uses[k];
        errors[g].data[use.points.cell] += missed_integrals[k] * influence(use, g, forms, u, z[g]);
        if (missed_integrals[k] > large_feature * total_of(use) && (use.role != Role::goal || use.goal == g))
          errors[g].unseen[use.points.cell] = 1;
      }
}

template void find_hidden_features(const Mesh<2> &, const Forms &, const Discretization &, const Reference &,
                                   const Vector &, std::vector<CellErrors> &);
template void find_hidden_features(const Mesh<3> &, const Forms &, const Discretization &, const Reference &,
                                   const Vector &, std::vector<CellErrors> &);
} // namespace hpgoal
