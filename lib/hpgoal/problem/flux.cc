#include <hpgoal/problem/flux.h>
#include <hpgoal/problem/matrix_law.h>

namespace hpgoal
{
namespace
{
using Place = std::array<int, 2>;

constexpr std::array<Place, 3> on_diagonal{{{0, 0}, {1, 1}, {2, 2}}};
/// The entries (i, j) and (j, i) start at 2 (i + j - 1).
constexpr std::array<Place, 6> off_diagonal{{{0, 1}, {1, 0}, {0, 2}, {2, 0}, {1, 2}, {2, 1}}};
} // namespace

Flux::Flux(const State &at, const Function &law, int order) : state(at)
{
  const int dim = state.dim();
  if (!is_matrix(law))
    {
      terms.push_back({differentiate(law, state, order), std::span(on_diagonal).first(dim)});
      return;
    }
  for (int i = 0; i < dim; ++i)
    for (int j = i; j < dim; ++j)
      if (const Function &entry = law->entries()[dim * i + j])
        terms.push_back(
            {differentiate(entry, state, order),
             i == j ? std::span(on_diagonal).subspan(i, 1) : std::span(off_diagonal).subspan(2 * (i + j - 1), 2)});
}

Flux::Flux(const State &at, Derivatives law) : state(at)
{
  terms.push_back({std::move(law), std::span(on_diagonal).first(state.dim())});
}

Column Flux::slope_along(const Term &term, const Columns &n) const
{
  Column slope = state.jet.col(1 + term.places[0][1]) * n.col(term.places[0][0]);
  for (const auto &[i, j] : term.places.subspan(1))
    slope += state.jet.col(1 + j) * n.col(i);
  return slope;
}

void Flux::write_to(Eigen::Ref<Columns> components) const
{
  components.setZero();
  for (const Term &term : terms)
    for (const auto &[i, j] : term.places)
      components.col(i) += term.mu.value * state.jet.col(1 + j);
}

Column Flux::along(const Columns &n) const
{
  Column sum = Column::Zero(state.size());
  for (const Term &term : terms)
    sum += term.mu.value * slope_along(term, n);
  return sum;
}

Columns Flux::derivative_along(const Columns &n, bool frozen) const
{
  Columns factors = tangent_times(n, true);
  for (const Term &term : terms)
    {
      const Derivatives &mu = term.mu;
      if (frozen || mu.by_u.size() + mu.by_s.size() == 0)
        continue;
      const Column slope = slope_along(term, n);
      if (mu.by_u.size() > 0)
        factors.col(0) += mu.by_u * slope;
      for (int k = 0; k < state.dim() && mu.by_s.size() > 0; ++k)
        factors.col(1 + k) += mu.by_s * slope * state.direction.col(k);
    }
  return factors;
}

Columns Flux::tangent_times(const Columns &n, bool secant) const
{
  Columns factors = Columns::Zero(state.size(), 1 + state.dim());
  for (const auto &[mu, places] : terms)
    {
      for (const auto &[i, j] : places)
        factors.col(1 + i) += mu.value * n.col(j);
      if (secant || mu.by_s.size() == 0)
        continue;
      const Column change = mu.by_s * row_products(state.direction, 0, n);
      for (const auto &[i, j] : places)
        factors.col(1 + i) += change * state.jet.col(1 + j);
    }
  return factors;
}

// With the direction e of grad u, a term has A n = mu E n + s dmu/ds (e . n) E e.
Columns Flux::curvature_along(const Columns &n, bool secant) const
{
  const int      dim     = state.dim();
  const Columns &e       = state.direction;
  const Column   e_n     = row_products(e, 0, n);
  Columns        factors = Columns::Zero(state.size(), (1 + dim) * (1 + dim));
  for (const auto &[mu, places] : terms)
    for (const auto &[i, j] : places)
      {
        if (mu.by_u.size() > 0)
          factors.col(1 + i) += mu.by_u * n.col(j);
        if (mu.by_us.size() > 0 && !secant)
          factors.col(1 + i) += state.s * mu.by_us * e_n * e.col(j);
        for (int k = 0; k < dim && mu.by_s.size() > 0; ++k)
          {
            auto entry = factors.col(1 + i + (1 + dim) * (1 + k));
            entry += mu.by_s * n.col(j) * e.col(k);
            if (secant)
              continue;
            entry += mu.by_s * (n.col(k) * e.col(j) + e_n * ((j == k ? 1. : 0.) - e.col(j) * e.col(k)));
            if (mu.by_ss.size() > 0)
              entry += state.s * mu.by_ss * e_n * e.col(j) * e.col(k);
          }
      }
  return factors;
}

void Flux::add_derivative(bool frozen, Columns &factors) const
{
  const int dim = state.dim();
  for (const auto &[mu, places] : terms)
    for (const auto &[i, j] : places)
      {
        factors.col(1 + i + (1 + dim) * (1 + j)) += mu.value;
        if (!frozen && mu.by_u.size() > 0)
          factors.col(1 + i) += mu.by_u * state.jet.col(1 + j);
        for (int k = 0; k < dim && !frozen && mu.by_s.size() > 0; ++k)
          factors.col(1 + i + (1 + dim) * (1 + k)) += mu.by_s * state.jet.col(1 + j) * state.direction.col(k);
      }
}
} // namespace hpgoal
