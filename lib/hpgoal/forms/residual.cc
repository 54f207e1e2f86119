// The weak form a_h of forms.h, written once as the factors of the test function's jet.
#include <hpgoal/base/phases.h>
#include <hpgoal/forms/forms.h>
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
  factors.rightCols(state.dim()) =
      state.jet.rightCols(state.dim()).colwise() * differentiate(material.diffusion, state, 0).value;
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

/// The integrand on a face, for the test functions of each side:
///   -{mu grad u - F} . [v] - {A grad v} . [u] + gamma [u] . [v] + |b . n| (u - u_upwind) v,
/// or -g_N v where the flux is prescribed. The factors are empty where all terms vanish.
std::array<Columns, 2> face_factors(const Forms &forms, const FaceState &face)
{
  std::array<Columns, 2> factors;
  if (!face.has_jump())
    {
      if (face.flux)
        {
          factors[0]        = Columns::Zero(face.sides[0].size(), 1 + face.sides[0].dim());
          factors[0].col(0) = -differentiate(face.flux, face.sides[0], 0).value;
        }
      return factors;
    }

  // The numerical flux along the first side's normal is {mu grad u - F} . n - gamma (u_0 - u_1). The second side has
  // the opposite normal, which its weight accounts for.
  Column outward = -face.penalty.gamma * face.jump;
  for (int s = 0; s < face.points.n_sides; ++s)
    {
      const Points &side   = face.points.sides[s];
      const double  weight = (s == 0 ? 1 : -1) * face.penalty.weights[s];
      const Flux    flux(face.sides[s], differentiate(forms.discretization.material(side).diffusion, face.sides[s],
                                                   forms.secant ? 0 : 1));
      outward += weight * flux.along(side.normal);
      if (face.data.flux_source[s].size() > 0)
        outward -= weight * face.data.flux_source[s];
      // The symmetry term -{A grad v} . [u] takes the tangent, and not mu itself. Otherwise the scheme is not adjoint
      // consistent, and a goal converges with order p or p + 1 instead of 2p.
      factors[s] = flux.derivative_along(side.normal, forms.secant);
      factors[s].colwise() *= -weight * face.jump;
    }
  for (int s = 0; s < face.points.n_sides; ++s)
    factors[s].col(0) = (s == 0 ? 1 : -1) * (face.inflow(s) * face.jump - outward);
  return factors;
}
} // namespace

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
  const Field      field(*layout, u);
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
  return assembled(*layout, std::move(result));
}

CellSums Forms::tested(const Vector &u, const Vector &z) const
{
  const Field field(*layout, u), test(*layout, z);
  CellSums    sums(layout->n_owned_cells());
  communicator().together([&] {
    for (const Points &cell : discretization.integration.cells)
      {
        const Columns terms =
            cell_factors(discretization.material(cell), discretization.cells[cell.cell], field.state(cell)) *
            test.jet(cell);
        sums.add_cell(cell, terms.rowwise().sum(), terms.abs().rowwise().sum());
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
