// The weak form a_h of forms.h, written once as the factors of the test function's jet.
#include <hpgoal/base/phases.h>
#include <hpgoal/forms/floating.h>
#include <hpgoal/forms/forms.h>
#include <hpgoal/problem/flux.h>
#include <hpgoal/problem/law.h>
#include <hpgoal/space/continuous/vectors.h>

namespace hpgoal
{
namespace
{
/// The integrand in a cell: (b . grad u + c - f) v + (mu grad u - F) . grad v.
Columns cell_factors(const Material &material, const Discretization::CellData &data, const State &state)
{
  Columns factors(state.size(), 1 + state.dim());
  Flux(state, material.diffusion, 0).write_to(factors.rightCols(state.dim()));
  if (data.flux_source.size() > 0)
    factors.rightCols(state.dim()) -= data.flux_source;

  if (material.reaction)
    factors.col(0) = differentiate(material.reaction, state, 0).value;
  else
    factors.col(0) = 0;
  if (data.velocity.size() > 0)
    factors.col(0) += row_products(state.jet, 1, data.velocity);
  if (data.source.size() > 0)
    factors.col(0) -= data.source;
  return factors;
}

/// Adds a side's part of {mu grad u - F} . n. The second side has the opposite normal, which its sign accounts for.
void add_to_average(const FaceState &face, int s, const Flux &flux, Column &average)
{
  const double weight = face.points.sign_of(s) * face.penalty.weights[s];
  average += weight * flux.along(face.points.sides[s].normal);
  if (face.data.flux_source[s].size() > 0)
    average -= weight * face.data.flux_source[s];
}

/// The integrand on a face, for the test functions of each side:
///   -{mu grad u - F} . [v] - {A grad v} . [u] + gamma [u] . [v] + |b . n| (u - u_upwind) v,
/// or h [u] . [v] on a contact, and -g_N v where a flux is given. The factors are empty where all terms vanish.
std::array<Columns, 2> face_factors(const Forms &forms, const FaceState &face)
{
  std::array<Columns, 2> factors;
  if (face.has_jump())
    {
      Column outward = -face.gamma * face.jump;
      for (int s = 0; s < face.points.n_sides; ++s)
        {
          const Points &side = face.points.sides[s];
          const Flux    flux(face.sides[s], forms.discretization.material(side).diffusion, forms.secant ? 0 : 1);
          add_to_average(face, s, flux, outward);

          // The symmetry term -{A grad v} . [u] takes the tangent, and not mu itself. Otherwise the scheme is not
          // adjoint consistent, and a goal converges with order p or p + 1 instead of 2p.
          factors[s] = flux.tangent_times(side.normal, forms.secant);
          factors[s].colwise() *= -face.points.sign_of(s) * face.penalty.weights[s] * face.jump;
        }
      for (int s = 0; s < face.points.n_sides; ++s)
        factors[s].col(0) = face.points.sign_of(s) * (face.inflow(s) * face.jump - outward);
    }

  const Column across = face.conductance ? numerical_flux(forms.discretization, face) : Column();
  for (int s = 0; s < face.points.n_sides && (face.flux || face.conductance); ++s)
    {
      if (factors[s].size() == 0)
        factors[s] = Columns::Zero(face.sides[s].size(), 1 + face.sides[s].dim());
      if (face.conductance)
        factors[s].col(0) -= face.points.sign_of(s) * across;
      else
        factors[s].col(0) -= face.share_of(s) * differentiate(face.flux, face.sides[s], 0).value;
    }
  return factors;
}
} // namespace

Column numerical_flux(const Discretization &discretization, const FaceState &face, std::array<Columns, 2> *slopes)
{
  const int order = slopes != nullptr ? 1 : 0;
  if (face.conductance)
    {
      const Derivatives h = differentiate(face.conductance, face.middle(), order);
      for (int s = 0; s < 2 && slopes != nullptr; ++s)
        {
          (*slopes)[s]        = Columns::Zero(h.value.size(), 1 + face.sides[s].dim());
          (*slopes)[s].col(0) = -face.points.sign_of(s) * h.value;
          if (h.by_u.size() > 0)
            (*slopes)[s].col(0) -= h.by_u * face.jump / 2;
        }
      return -h.value * face.jump;
    }

  Column outward = -face.gamma * face.jump;
  for (int s = 0; s < face.points.n_sides; ++s)
    {
      const Points &side = face.points.sides[s];
      const Flux    flux(face.sides[s], discretization.material(side).diffusion, order);
      add_to_average(face, s, flux, outward);
      if (slopes == nullptr)
        continue;
      (*slopes)[s] = face.points.sign_of(s) * face.penalty.weights[s] * flux.derivative_along(side.normal, false);
      (*slopes)[s].col(0) -= face.points.sign_of(s) * face.gamma;
    }
  return outward;
}

void CellSums::add_cell(const Points &cell, const Column &integrand, const Column &size)
{
  shares[cell.cell] += (cell.weights * integrand).sum();
  sizes[cell.cell] += (cell.weights * size).sum();
}

void CellSums::add_face(const FacePoints &face, const Column &integrand)
{
  const double share = (face.sides[0].weights * integrand).sum() / face.n_sides;
  for (int s = 0; s < face.n_sides; ++s)
    if (face.sides[s].cell < shares.size())
      shares[face.sides[s].cell] += share;
}

Vector Forms::residual(const Vector &u) const
{
  const PhaseTimer timer(Phase::residuals);
  const Field      field  = solution_field(*this, u);
  Vector           result = layout->zeros();
  communicator().together([&] {
    for (const Points &cell : discretization.integration.cells)
      field.basis(cell).integrate(
          cell_factors(discretization.material(cell), discretization.cells[cell.cell], field.state(cell)),
          &result[layout->offset(cell.cell)]);
    for (std::size_t f = 0; f < discretization.faces.size(); ++f)
      {
        const FaceState              face(discretization, penalty, field, f);
        const std::array<Columns, 2> factors = face_factors(*this, face);
        for (int s = 0; s < face.points.n_sides; ++s)
          if (const Points &side = face.points.sides[s]; factors[s].size() > 0 && owns(side))
            field.basis(side).integrate(factors[s], &result[layout->offset(side.cell)]);
      }
  });
  result = assembled(*layout, std::move(result));
  if (problem().floating_volume)
    {
      const Vector integrals = integrals_of_modes();
      const double wanted    = problem().level ? problem().level->value * *problem().floating_volume : 0;
      result += penalty.on_mean() * (layout->dofs().dot(integrals, u) - wanted) * integrals;
    }
  return result;
}

Vector Forms::integrals_of_modes() const
{
  Vector integrals = layout->zeros();
  for (const Points &cell : problem().level ? discretization.level_points : discretization.integration.cells)
    if (cell.label < problem().n_drawn_labels)
      {
        Columns factors = Columns::Zero(cell.size(), 1 + cell.dim());
        factors.col(0)  = problem().level ? *problem().floating_volume : 1;
        Basis(cell, layout->element(cell.cell)).integrate(factors, &integrals[layout->offset(cell.cell)]);
      }
  return assembled(*layout, std::move(integrals));
}

CellSums Forms::tested(const Vector &u, const Vector &z) const
{
  const Field  field = solution_field(*this, u), test(*layout, z);
  CellSums     sums(layout->n_owned_cells());
  const double of_mean =
      problem().floating_volume ? penalty.on_mean() * layout->dofs().dot(integrals_of_modes(), z) : 0;
  communicator().together([&] {
    for (const Points &cell : discretization.integration.cells)
      {
        const Columns terms =
            cell_factors(discretization.material(cell), discretization.cells[cell.cell], field.state(cell)) *
            test.jet(cell);
        sums.add_cell(cell, terms.rowwise().sum(), terms.abs().rowwise().sum());
        if (of_mean != 0 && cell.label < problem().n_drawn_labels && !problem().level)
          {
            const Column term = of_mean * field.jet(cell).col(0);
            sums.add_cell(cell, term, term.abs());
          }
      }
    for (const Points &point : discretization.level_points)
      {
        const Column term = of_mean * *problem().floating_volume * (field.jet(point).col(0) - problem().level->value);
        sums.add_cell(point, term, term.abs());
      }
    for (std::size_t f = 0; f < discretization.faces.size(); ++f)
      {
        const FaceState              face(discretization, penalty, field, f);
        const std::array<Columns, 2> factors = face_factors(*this, face);
        for (int s = 0; s < face.points.n_sides; ++s)
          if (factors[s].size() > 0)
            sums.add_face(face.points, row_products(factors[s], 0, test.jet(face.points.sides[s])));
      }
  });
  return sums;
}
} // namespace hpgoal
