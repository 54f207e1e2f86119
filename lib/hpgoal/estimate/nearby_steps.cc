#include <hpgoal/estimate/nearby_steps.h>
#include <hpgoal/problem/cuts/cut_rule.h>
#include <hpgoal/problem/integrand.h>

namespace hpgoal
{
namespace
{
/// The exact solution is taken to lie within this many times |u+ - u_h| of u+.
constexpr double state_uncertainty = 2;

/// What the error of u+ could change in the integral over a cell that no step cuts yet.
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
    const bool is_cut =
        now.may_change_sign() &&
        !CutRule({now}, state.lattice.dim, static_cast<int>(state.lattice.rule->size())).surfaces[0].empty();
    return !is_cut && (then.may_change_sign() || (before * after).minCoeff() < 0);
  };

  double change = 0;
  for (const double shift : {-state_uncertainty, state_uncertainty})
    if (const State other = shifted(shift); std::ranges::any_of(expression->switches(), [&](const Function &at_switch) {
          return at_switch.depends_on_state() && has_crossed(at_switch, other);
        }))
      change = std::max(change, std::abs(integral(expression, other) - integral(expression, state)));
  return change;
}
} // namespace

void add_nearby_steps(const Forms &forms, const Field &u, const Field &coarse, std::vector<CellErrors> &errors)
{
  const Integration &integration = forms.discretization.integration;
  for (std::size_t g = 0; g < errors.size(); ++g)
    {
      const BoundProblem::Target &target   = forms.problem().targets[g];
      const auto                  has_step = [](const Function &f) {
        return std::ranges::any_of(f->switches(), &Function::depends_on_state);
      };
      if (std::ranges::none_of(target.expressions, has_step) || target.uses_flux() || target.is_extremum())
        continue;

      const auto add = [&](const Points &points) {
        errors[g].data[points.cell] += nearby_step(target.expression_in(points.label),
                                                   forms.discretization.material(points).diffusion, points, u, coarse);
      };
      for (const Points &cell : integration.cells)
        if (target.covers(cell.label))
          add(cell);
      for (const FacePoints &face : integration.faces)
        for (int s = 0; s < face.n_sides; ++s)
          if (forms.owns(face.sides[s]) && target.covers(face.label_of(s), face.sides[s].label, face.n_sides))
            add(face.sides[s]);
    }
}
} // namespace hpgoal
