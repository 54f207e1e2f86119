#include <hpgoal/estimate/hidden_features.h>
#include <hpgoal/estimate/nearby_steps.h>
#include <hpgoal/estimate/peak_search.h>
#include <hpgoal/estimate/unresolved_data.h>
#include <hpgoal/problem/cuts/cut_values.h>
#include <hpgoal/problem/matrix_law.h>

namespace hpgoal
{
namespace
{
/// A value counts as unseen if it leaves the range of the sampled ones by this share of that range. Smooth data leaves
/// it by less between the points, and a lower share would search in many more cells.
constexpr double unseen_excess = 0.25;
/// An excess below this share of the function's size is round-off. The points of a face lie a little inside its cell,
/// which changes a steep function by more.
constexpr double relative_data_noise = 1e-13, relative_noise_on_face = 1e-8;
/// A cell must be split if an unseen feature in it has this share of the integral of its kind of function.
constexpr double large_feature = 0.1;
/// A function counts as infinite on a face where it is this many times its largest sampled value.
constexpr double infinite_on_face = 1e6;
/// Between its outermost points and its faces, a cell may hold values of u this share of the sampled range further out.
constexpr double beyond_points = 0.15;
/// A layer that fills less than this share of a cell is too thin for its polynomials.
constexpr double thin_layer = 0.25;

/// How a change in a function reaches a goal.
enum class Role
{
  source,
  flux_source,
  velocity,
  diffusion,
  value,
  conductance,
  goal
};

/// A function that may hide something, in one cell or on one boundary face.
struct Use
{
  Function function;
  Role     role;
  /// The points of the two rules.
  const Points &points, &check;
  /// For Role::goal, which one; for Role::value, the penalty.
  std::size_t goal    = 0;
  double      penalty = 0;
  /// For Role::conductance, the other side.
  const Points *beyond = nullptr;
};

bool is_nonlinear_in_u(const Function &f)
{
  return f->has_second_derivative(Variable::u, Variable::u) ||
         std::ranges::any_of(f->switches(), [](const Function &at) { return at->depends_on(Variable::u); });
}

bool is_searchable(const Function &f)
{
  return f->enclose(Intervals{}).has_value();
}

bool may_hide_features(const Function &f)
{
  return f && (f.depends_on_position() || is_nonlinear_in_u(f));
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
        if (may_hide_features(function))
          uses.push_back({function, role, cell, check.integration.cells[cell.cell], goal});
      };
      add(material.source, Role::source);
      add(material.reaction, Role::source);
      for (const Function &law : scalars_of(material.diffusion))
        add(law, Role::diffusion);
      for (const Function &component : material.velocity)
        add(component, Role::velocity);
      for (const Function &component : material.flux_source)
        add(component, Role::flux_source);
      for (std::size_t g = 0; g < problem.targets.size(); ++g)
        if (problem.targets[g].covers(cell.label) && !problem.targets[g].body)
          add(problem.targets[g].expression_in(cell.label), Role::goal, g);
    }

  for (std::size_t f = 0; f < own.faces.size(); ++f)
    for (int s = 0; s < own.faces[f].n_sides; ++s)
      {
        const FacePoints &face = own.faces[f];
        const auto        add  = [&](const Function &function, Role role, std::size_t goal = 0) {
          if (may_hide_features(function) && forms.owns(face.sides[s]))
            uses.push_back({function, role, face.sides[s], check.integration.faces[f].sides[s], goal,
                            forms.penalty.on(face).gamma, &face.sides[1 - s]});
        };
        if (face.n_sides == 1)
          add(problem.conditions[face.label].value, Role::value);
        const auto [flux, conductance] = forms.discretization.laws_on(face);
        add(flux, Role::source);
        add(conductance, Role::conductance);
        for (std::size_t g = 0; g < problem.targets.size(); ++g)
          if (problem.targets[g].covers(face.label_of(s), face.sides[s].label, face.n_sides))
            add(problem.targets[g].expression_in(face.sides[s].label), Role::goal, g);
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

Columns fixed_columns(const Intervals &arguments, Index n_rows)
{
  Columns columns(n_rows, n_variables);
  for (Index v = 0; v < columns.cols(); ++v)
    columns.col(v).setConstant(arguments[v].lower);
  return columns;
}

Batch batch_of(const Columns &columns)
{
  Batch batch{static_cast<std::size_t>(columns.rows())};
  for (Index v = 0; v < columns.cols(); ++v)
    batch.columns[v] = &columns(0, v);
  return batch;
}

/// The values for the rows of `columns` come first. If these belong to `points`, then the pieces that the cut rule
/// finds are seen too, however small.
Column values_of(const Use &use, const Columns &columns, const Points *points)
{
  const Batch   batch = batch_of(columns);
  Column        values(columns.rows());
  const Request request{values.data()};
  use.function->evaluate(batch, {&request, 1});
  if (points != nullptr && use.role != Role::velocity && (use.role != Role::diffusion || points->is_doubled))
    {
      const Column in_pieces = values_in_pieces(use.function, batch, points->lattice()).values;
      values.conservativeResize(values.size() + in_pieces.size());
      values.tail(in_pieces.size()) = in_pieces;
    }
  return values.isFinite().select(values, 0.);
}

Column sample(const Use &use, const Points &points, const Intervals &arguments)
{
  Columns columns                = fixed_columns(arguments, points.size());
  columns.leftCols(points.dim()) = points.x;
  return values_of(use, columns, &points);
}

double margin_around(const Use &use, Interval seen)
{
  return unseen_excess * (seen.upper - seen.lower) +
         (use.points.face >= 0 ? relative_noise_on_face : relative_data_noise) * std::max(-seen.lower, seen.upper);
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

/// The mean of what a function hides between the values that u takes at the points, such as a narrow peak at a melting
/// point.
double hidden_along_u(const Use &use, Intervals arguments, const Field &u)
{
  for (int d = 0; d < use.points.dim(); ++d)
    arguments[d] = {use.points.x.col(d).mean(), use.points.x.col(d).mean()};
  const Column own = u.jet(use.points).col(0), other = u.jet(use.check).col(0);
  const double lowest  = std::min(own.minCoeff(), other.minCoeff()),
               highest = std::max(own.maxCoeff(), other.maxCoeff());
  const double reach   = beyond_points * (highest - lowest);

  // With the values from further out, whatever only rises or falls counts as seen. Steps have their own treatment.
  const Column outside{{lowest - 2 * reach, highest + 2 * reach}};
  Interval     seen{INFINITY, -INFINITY};
  for (const auto &[values_of_u, points] : {std::pair(&own, &use.points), std::pair(&other, &use.check),
                                            std::pair<const Column *, const Points *>(&outside, nullptr)})
    {
      Columns columns                              = fixed_columns(arguments, values_of_u->size());
      columns.col(static_cast<Index>(Variable::u)) = *values_of_u;
      const Column values                          = values_of(use, columns, points);
      seen = {std::min(seen.lower, values.minCoeff()), std::max(seen.upper, values.maxCoeff())};
    }
  arguments[static_cast<std::size_t>(Variable::u)] = {lowest - reach, highest + reach};
  return search_peak_along(use.function, Variable::u, arguments, seen, margin_around(use, seen)).mean;
}

/// The likely error of the rule in the mean of a function with these samples. Those of a function that jumps in the
/// cell include its pieces, which are integrated one by one. The error of a diffusion that may jump is that of the kink
/// in u.
double unresolved_in_space(const Use &use, const Column &samples)
{
  const bool may_jump = !use.function->switches().empty() || !is_searchable(use.function);
  if (samples.size() > use.points.size() || (use.role == Role::diffusion && may_jump))
    return 0;
  const QuadratureLattice lattice = use.points.lattice();
  return unresolved_mean(samples, *lattice.rule, lattice.dim);
}

/// The same over the values that u takes in the cell, where a law or a goal may have a cusp.
double unresolved_along_u(const Use &use, Intervals arguments, const Field &u)
{
  const bool is_cut_by_rule = use.role == Role::goal || use.points.is_doubled;
  if (!use.function->has_second_derivative(Variable::u, Variable::u) ||
      (is_cut_by_rule && !use.function->switches().empty()))
    return 0;
  for (int d = 0; d < use.points.dim(); ++d)
    arguments[d] = {use.points.x.col(d).mean(), use.points.x.col(d).mean()};
  // The points of the second rule come closer to the faces.
  const Rule  &rule    = *use.points.lattice().rule;
  const Column values  = u.jet(use.check).col(0);
  Columns      columns = fixed_columns(arguments, static_cast<Index>(rule.size()));
  for (Index q = 0; q < columns.rows(); ++q)
    columns(q, static_cast<Index>(Variable::u)) = std::lerp(values.minCoeff(), values.maxCoeff(), rule.point(q)[0]);
  return unresolved_mean(values_of(use, columns, nullptr), rule, 1);
}

/// Where the diffusion drops in a thin layer, the gradient rises there by the same factor, and so does the effect.
double effective_mean(const Use &use, const Peak &peak)
{
  return use.role == Role::diffusion ? peak.mean * peak.depth_factor : peak.mean;
}

/// The same for a layer that the cut rule has found. No polynomial has its steep
/// gradient. Returns the mean by which the diffusion would have to change for the resistance that this misses.
double unresolved_resistance(const Use &use, const Intervals &arguments)
{
  Columns columns                    = fixed_columns(arguments, use.points.size());
  columns.leftCols(use.points.dim()) = use.points.x;
  const auto [mu, weights]           = values_in_pieces(use.function, batch_of(columns), use.points.lattice());
  if (mu.size() == 0 || !(mu.minCoeff() > 0))
    return 0;
  const double mean = (weights * mu).sum() / weights.sum();
  const Column low  = (mu < mean / 2).select(weights / weights.sum(), 0.);
  return low.sum() < thin_layer ? (low * (mean - mu).square() / mu).sum() : 0;
}

/// A bound on the change in goal `g` for a unit change in the function's integral. The change is J_h's own, less the
/// term of a_h(u, z) that has the function as its factor.
double influence(const Use &use, std::size_t g, const Forms &forms, const Field &u, const Field &z)
{
  const auto steepest = [&](const Columns &jet) {
    return jet.rightCols(use.points.dim()).abs().rowwise().sum().maxCoeff();
  };
  const auto jump_of = [&](const Field &v) { return (v.jet(use.points) - v.jet(*use.beyond)).col(0).abs().maxCoeff(); };
  const Columns adjoint = z.jet(use.points);
  const double  height  = adjoint.col(0).abs().maxCoeff();
  switch (use.role)
    {
    case Role::source: return height;
    case Role::flux_source: return steepest(adjoint);
    case Role::velocity: return steepest(u.jet(use.points)) * height;
    case Role::diffusion: return steepest(u.jet(use.points)) * steepest(adjoint);
    case Role::conductance: return jump_of(u) * jump_of(z);
    // A peak that is as large as the cell changes a maximum by its height.
    case Role::goal:
      return g != use.goal ? 0 : forms.problem().targets[g].is_extremum() ? 1 / use.points.weights.sum() : 1;
    case Role::value: break;
    }
  const Material &material = forms.discretization.material(use.points);
  const double    speed = material.velocity.empty() ? 0 : values_at(material.velocity, use.points.x).abs().maxCoeff();
  return forms.penalty.slope(use.points.cell) * steepest(adjoint) + (use.penalty + speed) * height;
}
} // namespace

template <int dim>
double find_hidden_features(const Mesh<dim> &mesh, const Forms &forms, const Discretization &check,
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
  forms.communicator().together([&] { add_nearby_steps(forms, u, coarse, errors); });
  const std::vector<Use>             uses = list_uses(forms, check);
  std::multimap<int, const Points *> outer_faces;
  for (const FacePoints &face : forms.discretization.integration.faces)
    if (face.n_sides == 1)
      outer_faces.emplace(face.sides[0].cell, face.sides.data());
  // For each use, the integral of what the search finds outside the sampled range, and of what acts like more.
  std::vector<double> missed_integrals, effective_integrals;
  for (const Use &use : uses)
    {
      const Intervals arguments = typical_arguments(use, forms, u);
      const Column    own       = sample(use, use.points, arguments);
      total_of(use) += (use.points.weights * own.head(use.points.size()).abs()).sum();
      Peak   in_space;
      double resistance = 0, unresolved = unresolved_along_u(use, arguments, u);
      if (use.function.depends_on_position())
        {
          const Column   other = sample(use, use.check, arguments);
          const Interval seen{std::min(own.minCoeff(), other.minCoeff()), std::max(own.maxCoeff(), other.maxCoeff())};
          const std::array<double, 6> clearances = clearances_of(use, outer_faces, arguments, seen);
          if (std::ranges::max(clearances) == 0)
            unresolved += unresolved_in_space(use, own);
          if (is_searchable(use.function) && mesh.is_drawn(use.points.cell))
            {
              in_space   = search_peak(use.function, mesh, use.points.cell, use.points.face, arguments, seen,
                                       margin_around(use, seen), clearances);
              resistance = use.role == Role::diffusion ? unresolved_resistance(use, arguments) : 0;
            }
        }
      // A drop of the diffusion at some value of u changes the flux only by its integral over u.
      const double along_u =
          is_nonlinear_in_u(use.function) && is_searchable(use.function) ? hidden_along_u(use, arguments, u) : 0;
      missed_integrals.push_back(use.points.weights.sum() * (in_space.mean + along_u));
      effective_integrals.push_back(use.points.weights.sum() *
                                    (std::max(effective_mean(use, in_space), resistance) + along_u + unresolved));
    }
  sum_in_place(totals, forms.communicator());

  double hidden_sources = 0;
  for (std::size_t k = 0; k < uses.size(); ++k)
    hidden_sources += uses[k].role == Role::source ? effective_integrals[k] : 0;
  for (std::size_t k = 0; k < uses.size(); ++k)
    for (std::size_t g = 0; g < z.size() && effective_integrals[k] > 0; ++g)
      {
        const Use &use = uses[k];
        // A maximum has no quadrature, so only a peak that its search may miss counts.
        const bool is_extremum = use.role == Role::goal && forms.problem().targets[g].is_extremum();
        if (!is_extremum || missed_integrals[k] > large_feature * total_of(use))
          errors[g].data[use.points.cell] += effective_integrals[k] * influence(use, g, forms, u, z[g]);
        if (missed_integrals[k] > large_feature * total_of(use) && (use.role != Role::goal || use.goal == g))
          errors[g].unseen[use.points.cell] = 1;
      }
  return mpi::sum(hidden_sources, forms.communicator());
}

template double find_hidden_features(const Mesh<2> &, const Forms &, const Discretization &, const Reference &,
                                     const Vector &, std::vector<CellErrors> &);
template double find_hidden_features(const Mesh<3> &, const Forms &, const Discretization &, const Reference &,
                                     const Vector &, std::vector<CellErrors> &);
} // namespace hpgoal
