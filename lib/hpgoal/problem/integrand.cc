#include <hpgoal/problem/integrand.h>
#include <hpgoal/problem/matrix_law.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
constexpr std::array state_variables{Variable::u,  Variable::s,  Variable::ux,   Variable::uy,
                                     Variable::uz, Variable::mu, Variable::flux, Variable::stored_energy};

/// For ux, uy and uz, the column of the jet; otherwise 0.
int gradient_column(Variable variable)
{
  const int d = static_cast<int>(variable) - static_cast<int>(Variable::ux);
  return d >= 0 && d < 3 ? 1 + d : 0;
}
} // namespace

Integrand::Integrand(const Function &expression, const Function &law, const State &at, int order, const Column *flux)
    : state(at), j(at.size())
{
  Batch batch = state.batch();
  if (flux != nullptr)
    batch[Variable::flux] = flux->data();

  Derivatives mu;
  if (expression->depends_on(Variable::stored_energy) && is_matrix(law))
    matrix_flux.emplace(state, law, order);
  if (expression->depends_on(Variable::mu) || (expression->depends_on(Variable::stored_energy) && !matrix_flux))
    mu = differentiate(law, state, order);
  arguments.reserve(state_variables.size());
  for (const Variable variable : state_variables)
    if (expression->depends_on(variable) && gradient_column(variable) <= state.dim())
      {
        Derivatives &own = arguments.emplace_back(Argument{variable}).own;
        if (variable == Variable::u)
          own.by_u = Column::Ones(state.size());
        else if (variable == Variable::s)
          own.by_s = Column::Ones(state.size());
        else if (variable == Variable::mu)
          own = mu;
        else if (variable == Variable::stored_energy && matrix_flux)
          own.value = matrix_flux->along(state.jet.rightCols(state.dim())) / 2;
        else if (variable == Variable::stored_energy)
          own = stored_energy(law, state, mu, order);
        if (own.value.size() > 0)
          batch[variable] = own.value.data();
      }

  std::vector<Request>  requests{{j.data()}};
  std::vector<Column *> columns{&j};
  const auto            ask = [&](Column &column, Variable first, Variable other) {
    column.resize(state.size());
    requests.push_back({column.data(), first, other});
    columns.push_back(&column);
  };
  const std::size_t n = arguments.size();
  second.resize(order >= 2 ? n * n : 0);
  for (std::size_t k = 0; k < n && order >= 1; ++k)
    {
      ask(arguments[k].slope, arguments[k].variable, Variable::none);
      for (std::size_t l = 0; l <= k && order >= 2; ++l)
        if (expression->has_second_derivative(arguments[l].variable, arguments[k].variable))
          ask(second[k * n + l], arguments[l].variable, arguments[k].variable);
    }
  evaluate_for_integrals(expression, batch, requests, state.lattice);

  for (std::size_t k = 0; k < columns.size(); ++k)
    {
      // Where the gradient vanishes, an integrand such as s or sqrt(ux^2 + uy^2) has a kink and no slope to speak of.
      if (requests[k].first != Variable::none && !std::isfinite(columns[k]->sum()))
        *columns[k] = (state.s > 0 || columns[k]->isFinite()).select(*columns[k], 0.);
      require_finite(expression, *columns[k], batch);
    }
}

Columns Integrand::derivative_of(const Argument &argument) const
{
  if (argument.variable == Variable::stored_energy && matrix_flux)
    {
      Columns factors = matrix_flux->derivative_along(state.jet.rightCols(state.dim()), false);
      factors.col(0) /= 2;
      return factors;
    }
  Columns factors = Columns::Zero(state.size(), 1 + state.dim());
  if (const int column = gradient_column(argument.variable); column > 0)
    factors.col(column) = 1;
  if (argument.own.by_u.size() > 0)
    factors.col(0) = argument.own.by_u;
  if (argument.own.by_s.size() > 0)
    factors.rightCols(state.dim()) = state.direction.colwise() * argument.own.by_s;
  return factors;
}

Columns Integrand::derivative() const
{
  Columns factors = Columns::Zero(state.size(), 1 + state.dim());
  for (const Argument &argument : arguments)
    factors += derivative_of(argument).colwise() * argument.slope;
  return factors;
}

Column Integrand::by_flux() const
{
  const auto found = std::ranges::find(arguments, Variable::flux, &Argument::variable);
  return found != arguments.end() ? found->slope : Column(Column::Zero(state.size()));
}

Columns Integrand::curvature_along(const Columns &n) const
{
  const int            dim     = state.dim();
  const Column         e_n     = row_products(state.direction, 0, n);
  Columns              factors = Columns::Zero(state.size(), 1 + dim);
  std::vector<Columns> firsts;
  firsts.reserve(arguments.size());
  for (const Argument &argument : arguments)
    firsts.push_back(derivative_of(argument));

  for (std::size_t k = 0; k < arguments.size(); ++k)
    {
      const Column along = row_products(firsts[k], 1, n);
      for (std::size_t l = 0; l < arguments.size(); ++l)
        if (const Column &j_kl = second[std::max(k, l) * arguments.size() + std::min(k, l)]; j_kl.size() > 0)
          factors += firsts[l].colwise() * Column(j_kl * along);

      const Derivatives &own   = arguments[k].own;
      const Column      &slope = arguments[k].slope;
      if (arguments[k].variable == Variable::stored_energy && matrix_flux)
        factors += matrix_flux->derivative_along(n, false).colwise() * slope;
      if (own.by_us.size() > 0)
        factors.col(0) += slope * own.by_us * e_n;
      for (int i = 0; i < dim && own.by_s.size() > 0; ++i)
        {
          factors.col(1 + i) += slope * own.by_s * state.inverse_s * (n.col(i) - e_n * state.direction.col(i));
          if (own.by_ss.size() > 0)
            factors.col(1 + i) += slope * own.by_ss * e_n * state.direction.col(i);
        }
    }
  return factors;
}

bool depends_on_gradient(const Function &expression, const Function &law)
{
  using enum Variable;
  return (expression->depends_on(mu) && law->depends_on(s)) ||
         std::ranges::any_of(std::array{s, ux, uy, uz, Variable::stored_energy},
                             [&](Variable variable) { return expression->depends_on(variable); });
}

bool is_affine(const Function &expression, const Function &law)
{
  if (expression->depends_on(Variable::s) || expression->depends_on(Variable::stored_energy) ||
      (expression->depends_on(Variable::mu) && law.depends_on_state()))
    return false;
  for (const Variable first : state_variables)
    for (const Variable other : state_variables)
      if (first != Variable::mu && other != Variable::mu && expression->has_second_derivative(first, other))
        return false;
  return true;
}

bool is_energy(const Function &expression)
{
  if (!std::ranges::all_of(state_variables, [&](Variable variable) {
        return expression->depends_on(variable) == (variable == Variable::mu || variable == Variable::s);
      }))
    return false;

  const std::array<double, 3> position{}, mu{1, 0.3, 7}, s{1, 2.5, 0.1};
  std::array<double, 3>       j{};
  Batch                       batch{j.size()};
  batch.columns.fill(position.data());
  batch[Variable::mu] = mu.data();
  batch[Variable::s]  = s.data();
  const Request request{j.data()};
  expression->evaluate(batch, {&request, 1});
  return std::ranges::all_of(
      std::array{1, 2}, [&](int k) { return std::abs(j[k] - j[0] * mu[k] * s[k] * s[k]) <= 1e-12 * std::abs(j[k]); });
}
} // namespace hpgoal
