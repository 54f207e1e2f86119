#include <hpgoal/problem/state.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// Points the components from `first` on at the columns from `first_column` on. Those beyond the dimension are zero.
void bind(Batch &batch, Variable first, const Columns &columns, Index first_column = 0)
{
  static std::vector<double> zeros;
  if (zeros.size() < batch.size)
    zeros.resize(batch.size);
  for (int d = 0; d < 3; ++d)
    batch[component(first, d)] = first_column + d < columns.cols() ? &columns(0, first_column + d) : zeros.data();
}
} // namespace

Columns repeated_point(std::span<const double> x, Index n_rows)
{
  Columns rows(n_rows, std::ssize(x));
  for (Index d = 0; d < rows.cols(); ++d)
    rows.col(d) = x[d];
  return rows;
}

Batch batch_at(const Columns &x, const Columns *normal)
{
  Batch batch{static_cast<std::size_t>(x.rows())};
  bind(batch, Variable::x, x);
  if (normal != nullptr)
    bind(batch, Variable::nx, *normal);
  return batch;
}

State::State(const Columns &coordinates, Columns u_jet, const Columns *unit_normal, const QuadratureLattice &on)
    : x(&coordinates), normal(unit_normal), lattice(on), jet(std::move(u_jet)),
      s(jet.col(1).square() + jet.col(2).square()), inverse_s(size()), direction(size(), dim())
{
  if (dim() == 3)
    s += jet.col(3).square();
  // A law such as 1 / sqrt(s) must survive a point that symmetry makes exactly flat.
  const double noise = 1e-32 * s.maxCoeff();
  for (Index q = 0; q < size(); ++q)
    {
      s[q]         = std::sqrt(std::max(s[q], noise));
      inverse_s[q] = s[q] > 0 ? 1 / s[q] : 0;
    }
  for (int d = 0; d < dim(); ++d)
    direction.col(d) = jet.col(1 + d) * inverse_s;
}

Batch State::batch() const
{
  Batch result        = batch_at(*x, normal);
  result[Variable::u] = jet.data();
  result[Variable::s] = s.data();
  bind(result, Variable::ux, jet, 1);
  return result;
}

void require_finite(const Function &function, const Column &values, const Batch &batch)
{
  if (std::isfinite(values.sum()) || values.allFinite())
    return;
  Index q = 0;
  while (std::isfinite(values[q]))
    ++q;

  std::string place = fmt::format("x = {:.6g}, y = {:.6g}", batch[Variable::x][q], batch[Variable::y][q]);
  for (const auto &[variable, name] : {std::pair(Variable::z, "z"), {Variable::u, "u"}, {Variable::s, "s"}})
    if (batch[variable] != nullptr && (function->depends_on(variable) || (*name == 'z' && batch[variable][q] != 0)))
      place += fmt::format(", {} = {:.6g}", name, batch[variable][q]);
  throw SolveError(fmt::format("{}{} is not a number, or has no derivative, at {}. Keep it defined there{}.",
                               function.location().prefix(), function.name().empty() ? "A function" : function.name(),
                               place, function.depends_on_state() ? ", or set another \"Initial guess\"" : ""));
}

Column values_at(const Function &function, const Columns &x, const Columns *normal, const QuadratureLattice &lattice)
{
  Column        values(x.rows());
  const Batch   batch = batch_at(x, normal);
  const Request request{values.data()};
  evaluate_for_integrals(function, batch, {&request, 1}, lattice);
  require_finite(function, values, batch);
  return values;
}

Columns values_at(const std::vector<Function> &components, const Columns &x, const QuadratureLattice &lattice)
{
  Columns values(x.rows(), components.size());
  for (Index d = 0; d < values.cols(); ++d)
    values.col(d) = values_at(components[d], x, nullptr, lattice);
  return values;
}

Column row_products(const Columns &a, Index first_a, const Columns &b)
{
  Column products = a.col(first_a) * b.col(0);
  for (Index d = 1; d < b.cols(); ++d)
    products += a.col(first_a + d) * b.col(d);
  return products;
}
} // namespace hpgoal
