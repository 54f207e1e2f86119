#include <hpgoal/base/quadrature.h>
#include <hpgoal/problem/law.h>

#include <utility>

namespace hpgoal
{
namespace
{
using enum Variable;

/// The integral from 0 to s of t times the law, or its derivative by `by`, on `panels` equal parts of [0, 1] in
/// sqrt(t / s). The root takes the edge off laws such as 1 / sqrt(s).
Column energy_integral(const Function &law, const State &state, Variable by, int panels)
{
  const Rule   &rule = gauss_rule(12);
  Column        sum  = Column::Zero(state.size()), t(state.size()), values(state.size());
  const Request request{values.data(), by};
  Batch         batch = state.batch();
  batch[s]            = t.data();
  for (int panel = 0; panel < panels; ++panel)
    for (std::size_t k = 0; k < rule.size(); ++k)
      {
        const double root = (panel + rule.point(k)[0]) / panels;
        t                 = root * root * state.s;
        law->evaluate(batch, {&request, 1});
        sum += (2 * root * rule.weight(k) / panels) * values * t * state.s;
      }
  return (state.s > 0).select(sum, 0.);
}

/// No error estimate would see the error of this integral, so it is taken to round-off.
Column converged_energy_integral(const Function &law, const State &state, Variable by)
{
  Column integral = energy_integral(law, state, by, 1);
  for (int panels = 2; panels <= 1024; panels *= 2)
    {
      const Column coarser = std::exchange(integral, energy_integral(law, state, by, panels));
      if (!((integral - coarser).abs().maxCoeff() > 1e-13 * integral.abs().maxCoeff()))
        break;
    }
  return integral;
}
} // namespace

Derivatives differentiate(const Function &function, const State &state, int order)
{
  Derivatives             result;
  std::array<Request, 5>  requests;
  std::array<Column *, 5> columns{};
  std::size_t             n   = 0;
  const auto              ask = [&](Column &column, Variable first, Variable second) {
    column.resize(state.size());
    columns[n]    = &column;
    requests[n++] = {column.data(), first, second};
  };
  ask(result.value, none, none);
  if (order >= 1 && function->depends_on(u))
    ask(result.by_u, u, none);
  if (order >= 1 && function->depends_on(s))
    ask(result.by_s, s, none);
  if (order >= 2 && function->has_second_derivative(u, s))
    ask(result.by_us, u, s);
  if (order >= 2 && function->has_second_derivative(s, s))
    ask(result.by_ss, s, s);

  const Batch batch = state.batch();
  if (state.lattice.holds_products)
    evaluate_for_integrals(function, batch, {requests.data(), n}, state.lattice);
  else
    function->evaluate(batch, {requests.data(), n});
  for (std::size_t k = 0; k < n; ++k)
    {
      if (requests[k].first == s || requests[k].second == s)
        *columns[k] = (state.s > 0).select(*columns[k], 0.);
      require_finite(function, *columns[k], batch);
    }
  return result;
}

Derivatives stored_energy(const Function &law, const State &state, const Derivatives &mu, int order)
{
  Derivatives energy{Column(state.size())};
  if (!law->depends_on(s))
    energy.value = 0.5 * mu.value * state.s.square();
  else if (!law->stored_energy(state.batch(), energy.value.data()))
    energy.value = converged_energy_integral(law, state, none);

  if (order >= 1)
    {
      energy.by_s = mu.value * state.s;
      if (law->depends_on(u))
        energy.by_u = converged_energy_integral(law, state, u);
    }
  if (order >= 2)
    {
      energy.by_ss = mu.by_s.size() > 0 ? Column(mu.value + state.s * mu.by_s) : mu.value;
      if (mu.by_u.size() > 0)
        energy.by_us = mu.by_u * state.s;
    }
  return energy;
}

Column secant_slope(const Function &function, const State &state)
{
  if (!function->depends_on(u))
    return Column::Zero(state.size());
  const Derivatives c = differentiate(function, state, 1);

  const Column  zeros = Column::Zero(state.size());
  Column        at_zero(state.size());
  const Request request{at_zero.data()};
  Batch         batch = state.batch();
  batch[u]            = zeros.data();
  function->evaluate(batch, {&request, 1});

  const Column change = c.value - at_zero;
  return (change.abs() > 1e-8 * at_zero.abs() && change.isFinite()).select(change / state.jet.col(0), c.by_u);
}

} // namespace hpgoal
