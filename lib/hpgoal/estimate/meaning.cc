#include <hpgoal/base/phases.h>
#include <hpgoal/estimate/meaning.h>
#include <hpgoal/problem/integrand.h>
#include <hpgoal/problem/matrix_law.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A fault is sure if it is this many times what u_h and u+ differ by. Lower values may refuse a solution that is only
/// unresolved, and higher ones let more levels pass before a refusal.
constexpr double sure_factor = 20;
/// Nor does a fault count that is below this share of the quantity's size.
constexpr double relative_fault_noise = 1e-9;

std::string place_of(const Points &points, Index q)
{
  const Column x = points.x.row(q).transpose();
  return fmt::format("({:.6g})", fmt::join(x.begin(), x.end(), ", "));
}

/// The point at which a quantity that must not be negative surely is, or -1.
Index surely_negative(const Column &fine, const Column &coarse, double size)
{
  Index        q      = 0;
  const double lowest = fine.minCoeff(&q);
  return -lowest > sure_factor * (fine - coarse).abs().maxCoeff() + relative_fault_noise * size ? q : -1;
}

void check_diffusion(const Function &law, const Points &cell, State fine, State coarse)
{
  fine.lattice = coarse.lattice = {};
  if (is_matrix(law))
    {
      const Column least = least_eigenvalues(law, fine);
      if (const Index q = surely_negative(least, least_eigenvalues(law, coarse), least.abs().maxCoeff()); q >= 0)
        throw SolveError(law.location().prefix() + describe_indefinite(law, fine, q) +
                         " Such a solution means nothing. Use a law that holds there, or another \"Initial guess\".");
    }
  const Derivatives mu      = differentiate(law, fine, 1);
  const auto        tangent = [](const Derivatives &of, const State &at) {
    return of.by_s.size() > 0 ? Column(of.value + at.s * of.by_s) : of.value;
  };
  if (std::min(mu.value.minCoeff(), tangent(mu, fine).minCoeff()) >= 0)
    return;
  const Derivatives other = differentiate(law, coarse, 1);
  const double      size  = mu.value.abs().maxCoeff();
  if (const Index q = surely_negative(mu.value, other.value, size); q >= 0)
    throw SolveError(fmt::format("{}The Diffusion is negative, {:.6g}, at {}, where u = {:.6g}{}. Such a solution "
                                 "means nothing. Use a law that holds there, or another \"Initial guess\".",
                                 law.location().prefix(), mu.value[q], place_of(cell, q), fine.jet(q, 0),
                                 law->depends_on(Variable::s) ? fmt::format(" and s = {:.6g}", fine.s[q]) : ""));
  if (const Index q = surely_negative(tangent(mu, fine), tangent(other, coarse), size); q >= 0)
    throw SolveError(
        fmt::format("{}The Diffusion falls so fast at s = {:.6g}, which the solution has at {}, that the flux falls "
                    "too. Such a solution is unstable. Use a law for which mu s rises with s, or another "
                    "\"Initial guess\".",
                    law.location().prefix(), fine.s[q], place_of(cell, q)));
}

void check_limit(const LawLimit &limit, const Points &points, const State &fine, const State &coarse)
{
  const bool   is_gradient = limit.variable == Variable::s;
  const Column value       = is_gradient ? fine.s : Column(fine.jet.col(0)),
               other       = is_gradient ? coarse.s : Column(coarse.jet.col(0));
  for (const auto &[end, side] : {std::pair(limit.range.lower, 1.), std::pair(limit.range.upper, -1.)})
    if (const Index q = std::isfinite(end)
                            ? surely_negative(side * (value - end), side * (other - end), value.abs().maxCoeff())
                            : -1;
        q >= 0)
      throw SolveError(fmt::format(
          "{0}{1} is infinite or not a number beyond {2} = {3:.6g}, but the solution has {2} = {4:.6g} at {5}. "
          "Keep it defined there, or set another \"Initial guess\".",
          limit.law.location().prefix(), limit.law.name().empty() ? "A function" : limit.law.name(),
          is_gradient ? "s" : "u", std::abs(end) < 1e-12 * std::abs(value[q]) ? 0 : end, value[q],
          place_of(points, q)));
}

/// What one side knows of a goal at a point.
struct SideValue
{
  double fine = 0, coarse = 0;
  /// Values at a state that is the same for all sides. They differ only across an interface.
  std::array<double, 5> material{};
};

/// The integrand, the diffusion and the flux source at one arbitrary state.
Columns material_signature(const Forms &forms, const Function &expression, const Points &points)
{
  const Material &material = forms.discretization.material(points);
  const State     state(points.x, Columns::Constant(points.size(), 1 + points.dim(), 0.7),
                    points.face >= 0 ? &points.normal : nullptr);
  Columns         signature = Columns::Zero(points.size(), 5);
  const auto      fill      = [&](const Function &function, Index column) {
    Batch batch         = state.batch();
    batch[Variable::mu] = batch[Variable::flux] = batch[Variable::stored_energy] = &signature(0, 0);
    const Request request{&signature(0, column)};
    function->evaluate(batch, {&request, 1});
  };
  fill(material.diffusion, 0);
  fill(expression, 1);
  for (std::size_t d = 0; d < material.flux_source.size(); ++d)
    fill(material.flux_source[d], 2 + static_cast<Index>(d));
  // The gradient may jump with the material, but u does not.
  if (!depends_on_gradient(expression, material.diffusion))
    signature(Eigen::all, {0, 2, 3, 4}) = 0;
  return signature;
}

bool differ(const auto &a, const auto &b)
{
  // The sides are evaluated a little inside their cells.
  constexpr double least_jump = 1e-6;
  return ((a - b).abs() > least_jump * a.abs().max(b.abs())).any();
}

/// The values of a goal on its two sides, and their uncertainty.
struct TwoValues
{
  double low = 0, high = 0, spread = 0, uncertainty = 0;
};

/// Collective. Whether the point of a goal lies in the cells on both sides of a contact, or of a film if the goal has
/// the gradient.
bool is_on_parting(const Forms &forms, std::size_t goal)
{
  const Discretization &on    = forms.discretization;
  Vector                holds = Vector::Zero(forms.layout->n_owned_cells());
  for (const Points &point : on.goal_points[goal])
    holds[point.cell] = 1;
  holds = forms.layout->cells().with_ghosts(holds);

  const auto parts = [&](const FacePoints &face) {
    const auto [flux, conductance] = on.laws_on(face);
    return face.n_sides == 2 && holds[face.sides[0].cell] * holds[face.sides[1].cell] > 0 &&
           (conductance ||
            (flux && depends_on_gradient(forms.problem().targets[goal].expression_in(face.sides[0].label),
                                         on.material(face.sides[0]).diffusion)));
  };
  return mpi::logical_or(std::ranges::any_of(on.integration.faces, parts), forms.communicator());
}

TwoValues at_point(const Forms &forms, std::size_t goal, const Field &coarse, const Field &fine)
{

  std::vector<SideValue> sides;
  forms.communicator().together([&] {
    for (const Points &point : forms.discretization.goal_points[goal])
      {
        const Function &expression = forms.problem().targets[goal].expression_in(point.label);
        const auto      value      = [&](const Field &u) {
          return Integrand(expression, forms.discretization.material(point).diffusion, u.state(point), 0).value()[0];
        };
        Column::Map(sides.emplace_back(SideValue{value(fine), value(coarse)}).material.data(), 5) =
            material_signature(forms, expression, point).row(0);
      }
  });
  sides = concatenate(sides, forms.communicator());

  TwoValues values{INFINITY, -INFINITY};
  bool      is_interface = false;
  for (const SideValue &side : sides)
    {
      values = {std::min(values.low, side.fine), std::max(values.high, side.fine), 0,
                std::max(values.uncertainty, std::abs(side.fine - side.coarse))};
      is_interface =
          is_interface || differ(Column::Map(side.material.data(), 5), Column::Map(sides[0].material.data(), 5));
    }
  // Within one material, a slit shows as a spread that no error explains. But so does a layer that is far from
  // resolved.
  const bool may_have_layers =
      forms.problem().has_convection() ||
      std::ranges::any_of(forms.problem().materials, [](const Material &material) { return bool(material.reaction); });
  if (is_interface || is_on_parting(forms, goal) ||
      (!may_have_layers && values.high - values.low > sure_factor * sure_factor * values.uncertainty))
    values.spread = values.high - values.low;
  return values;
}

TwoValues on_faces(const Forms &forms, std::size_t goal, const Field &coarse, const Field &fine)
{
  const BoundProblem::Target &target = forms.problem().targets[goal];
  std::array<double, 3>       sums{};
  forms.communicator().together([&] {
    for (const FacePoints &face : forms.discretization.integration.faces)
      {
        if (face.n_sides == 1 || !target.on_interior[face.label] || target.by_sides[face.label] ||
            forms.discretization.conductance(face) || target.uses_flux() ||
            !differ(material_signature(forms, target.expression_in(face.sides[0].label), face.sides[0]),
                    material_signature(forms, target.expression_in(face.sides[1].label), face.sides[1])))
          continue;
        const auto value = [&](const Field &u, int s) {
          return Integrand(target.expression_in(face.sides[s].label),
                           forms.discretization.material(face.sides[s]).diffusion, u.state(face.sides[s]), 0)
              .value();
        };
        // A face between two ranks is seen by both.
        const Column weights =
            face.sides[0].weights * (forms.owns(face.sides[0]) && forms.owns(face.sides[1]) ? 1 : 0.5);
        const double first = (weights * value(fine, 0)).sum(), second = (weights * value(fine, 1)).sum();
        sums[0] += std::min(first, second);
        sums[1] += std::max(first, second);
        sums[2] += std::abs(first - (weights * value(coarse, 0)).sum()) +
                   std::abs(second - (weights * value(coarse, 1)).sum());
      }
  });
  sum_in_place(sums, forms.communicator());
  return {sums[0], sums[1], sums[1] - sums[0], sums[2]};
}
} // namespace

void check_boundary_values(const Discretization &discretization, const Communicator &communicator)
{
  communicator.together([&] {
    for (const FacePoints &face : discretization.integration.faces)
      {
        const Points   &side  = face.sides[0];
        const Function &law   = discretization.material(side).diffusion,
                       &value = discretization.problem->conditions[face.label].value;
        if (face.n_sides == 2 || !value || discretization.condition(face).floating || !law->depends_on(Variable::u) ||
            law->depends_on(Variable::s))
          continue;
        Columns jet = Columns::Zero(side.size(), 1 + side.dim());
        jet.col(0)  = values_at(value, face.x, &side.normal);
        // A law that vanishes at the boundary value may be negative there by round-off.
        State nearby(side.x, jet);
        nearby.jet.col(0) += relative_fault_noise * std::max(jet.col(0).abs().maxCoeff(), 1e-3);
        check_diffusion(law, side, State(side.x, jet), nearby);
      }
  });
}

void check_laws(const Forms &forms, const std::vector<LawLimit> &limits, const Vector &u_h, const Vector &u)
{
  if (forms.problem().has_linear_laws() && limits.empty())
    return;
  const PhaseTimer timer(Phase::estimate);
  const Field      coarse(*forms.layout, u_h), fine(*forms.layout, u);
  const auto       check_limits = [&](const Points &points, std::vector<bool> LawLimit::*labels, unsigned label) {
    for (const LawLimit &limit : limits)
      if (label < (limit.*labels).size() && (limit.*labels)[label])
        check_limit(limit, points, fine.state(points), coarse.state(points));
  };
  forms.communicator().together([&] {
    for (const Points &cell : forms.discretization.integration.cells)
      {
        check_limits(cell, &LawLimit::regions, cell.label);
        if (const Function &law = forms.discretization.material(cell).diffusion; law.depends_on_state())
          check_diffusion(law, cell, fine.state(cell), coarse.state(cell));
      }
    for (const FacePoints &face : forms.discretization.integration.faces)
      if (face.n_sides == 1 || forms.discretization.condition(face).is_inside)
        check_limits(face.sides[0], &LawLimit::boundaries, face.label);
  });
}

double check_single_value(const Forms &forms, std::size_t goal, const Vector &u_h, const Vector &u, double tolerance)
{
  const BoundProblem::Target &target   = forms.problem().targets[goal];
  const bool                  is_point = !target.goal.at.empty();
  if (target.is_extremum() || (!is_point && std::ranges::count(target.on_interior, true) == 0))
    return 0;
  const PhaseTimer timer(Phase::estimate);
  const Field      coarse(*forms.layout, u_h), fine(*forms.layout, u);
  const TwoValues  values = (is_point ? at_point : on_faces)(forms, goal, coarse, fine);
  if (values.spread > std::max({sure_factor * values.uncertainty, 2 * tolerance,
                                relative_fault_noise * std::max(-values.low, values.high)}))
    throw InputError(
        target.goal.location,
        fmt::format("Goal {} lies on an interface or a slit, and has no single value there: it is about {:.3g} on one "
                    "side and {:.3g} on the other. {}",
                    target.goal.name, values.low, values.high,
                    is_point ? "Move the point a little to the side that you mean."
                             : "Use a quantity that is continuous across it, or integrate over a region."));
  return values.spread / 2;
}
} // namespace hpgoal
