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

Column Flux::along(const Columns &n) const
{
  return mu.value * row_products(state.jet, 1, n);
}

Columns Flux::derivative_along(const Columns &n, bool frozen) const
{
  Columns factors(state.size(), 1 + state.dim());
  factors.col(0) = 0;
  for (int i = 0; i < state.dim(); ++i)
    factors.col(1 + i) = mu.value * n.col(i);
  if (frozen || mu.by_u.size() + mu.by_s.size() == 0)
    return factors;

  const Column slope = row_products(state.jet, 1, n);
  if (mu.by_u.size() > 0)
    factors.col(0) = mu.by_u * slope;
  if (mu.by_s.size() > 0)
    for (int i = 0; i < state.dim(); ++i)
      factors.col(1 + i) += mu.by_s * slope * state.direction.col(i);
  return factors;
}

Columns Flux::curvature_along(const Columns &n, bool secant) const
{
  const int      dim     = state.dim();
  const Columns &e       = state.direction;
  const Column   e_n     = row_products(e, 0, n);
  Columns        factors = Columns::Zero(state.size(), (1 + dim) * (1 + dim));
  for (int i = 0; i < dim; ++i)
    {
      if (mu.by_u.size() > 0)
        factors.col(1 + i) = mu.by_u * n.col(i);
      if (mu.by_us.size() > 0 && !secant)
        factors.col(1 + i) += state.s * mu.by_us * e_n * e.col(i);
      for (int j = 0; j < dim && mu.by_s.size() > 0; ++j)
        {
          auto entry = factors.col(1 + i + (1 + dim) * (1 + j));
          entry      = mu.by_s * n.col(i) * e.col(j);
          if (secant)
            continue;
          entry += mu.by_s * (n.col(j) * e.col(i) + e_n * ((i == j ? 1. : 0.) - e.col(i) * e.col(j)));
          if (mu.by_ss.size() > 0)
            entry += state.s * mu.by_ss * e_n * e.col(i) * e.col(j);
        }
    }
  return factors;
}

void Flux::add_derivative(bool frozen, Columns &factors) const
{
  const int dim = state.dim();
  for (int i = 0; i < dim; ++i)
    {
      factors.col((1 + i) * (2 + dim)) += mu.value;
      if (!frozen && mu.by_u.size() > 0)
        factors.col(1 + i) += mu.by_u * state.jet.col(1 + i);
      for (int j = 0; j < dim && !frozen && mu.by_s.size() > 0; ++j)
        factors.col(1 + i + (1 + dim) * (1 + j)) += mu.by_s * state.jet.col(1 + i) * state.direction.col(j);
    }
}

Column Flux::steepest_slope() const
{
  return mu.by_s.size() > 0 ? Column(mu.value.abs().max((mu.value + state.s * mu.by_s).abs())) : Column(mu.value.abs());
}
} // namespace hpgoal
