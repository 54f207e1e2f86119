#include <hpgoal/estimate/balance.h>
#include <hpgoal/estimate/data_error.h>
#include <hpgoal/problem/law.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// An imbalance is sure if it is this many times its estimated error, and this share of all that flows in and out.
constexpr double surely_unbalanced = 20, least_relative_imbalance = 1e-9;

/// For each owned cell, the integral of the sources in it and on its faces, and that of their sizes.
CellSums sources_of(const Discretization &on, const BlockLayout &layout)
{
  CellSums   sums(layout.n_owned_cells());
  const auto values_of = [](const Function &law, const Points &points) {
    const State state(points.x, Columns::Zero(points.size(), 1 + points.dim()),
                      points.face >= 0 ? &points.normal : nullptr, points.lattice());
    return law ? differentiate(law, state, 0).value : Column::Zero(points.size());
  };
  layout.communicator().together([&] {
    for (const Points &cell : on.integration.cells)
      {
        Column source = -values_of(on.material(cell).reaction, cell);
        if (on.cells[cell.cell].source.size() > 0)
          source += on.cells[cell.cell].source;
        sums.add_cell(cell, source, source.abs());
      }
    for (const FacePoints &face : on.integration.faces)
      if (const Function flux = on.laws_on(face)[0]; flux && face.sides[0].cell < layout.n_owned_cells())
        {
          const Column source = values_of(flux, face.sides[0]);
          sums.add_cell(face.sides[0], source, source.abs());
        }
  });
  return sums;
}
} // namespace

void check_balance(const Equations &enriched, const Discretization &check, const Vector &u_h, const Vector &u,
                   double hidden_sources)
{
  const Forms &forms = enriched.forms;
  if (!forms.problem().floating_volume)
    return;

  const CellSums sources = sources_of(forms.discretization, *forms.layout), other = sources_of(check, *forms.layout);
  std::array     sums{sources.shares.sum(), sources.sizes.sum(), (sources.shares - other.shares).cwiseAbs().sum()};
  sum_in_place(sums, forms.communicator());
  for (const double total : forms.problem().total_fluxes)
    sums = {sums[0] + total, sums[1] + std::abs(total), sums[2]};
  const auto [net, gross, of_quadrature] = sums;

  double imbalance = net, error = of_quadrature + hidden_sources + shape_error(forms, sources.sizes);
  // A flow carries heat in and out as well, so only the solution tells. The sink is what its mean calls up.
  if (forms.problem().has_convection())
    {
      const Vector sink = forms.penalty.on_mean() * *forms.problem().floating_volume * forms.integrals_of_modes();
      imbalance         = enriched.dot(sink, u);
      error += std::abs(enriched.dot(sink, u - u_h)) +
               least_relative_imbalance * enriched.dot(sink.cwiseAbs(), u.cwiseAbs());
    }
  if (std::abs(imbalance) <= surely_unbalanced * error + least_relative_imbalance * gross)
    return;

  const bool is_open = std::ranges::any_of(forms.problem().conditions, &BoundProblem::Condition::is_open);
  throw InputError(
      forms.problem().location,
      fmt::format("There is no steady state: the sources and fluxes have an imbalance of {:.6g}{}. Nothing "
                  "takes that up, since {}u is fixed only up to a constant. Make them balance, give a "
                  "boundary a Value or a Flux that depends on u, or add a Reaction.",
                  imbalance,
                  forms.problem().has_convection()
                      ? ", with the flow"
                      : fmt::format(", as {:.6g} comes in and {:.6g} goes out", (gross + net) / 2, (gross - net) / 2),
                  is_open ? "an open boundary in the plane lets no net flux out, and " : ""));
}
} // namespace hpgoal
