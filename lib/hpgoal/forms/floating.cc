#include <hpgoal/forms/floating.h>
#include <hpgoal/space/continuous/vectors.h>

namespace hpgoal
{
namespace
{
/// Collective. Visits this rank's faces of all conductors, and returns the integral of the penalty over each.
std::vector<double> for_floating_faces(const Forms &forms, const Field &u,
                                       const std::function<void(unsigned, const FaceState &)> &visit)
{
  const Discretization &on = forms.discretization;
  std::vector<double>   penalties(forms.problem().total_fluxes.size());
  forms.communicator().together([&] {
    for (std::size_t f = 0; f < on.faces.size(); ++f)
      if (const FacePoints &points = on.integration.faces[f];
          on.condition(points).floating && points.n_sides == 1 && forms.owns(points.sides[0]))
        {
          const unsigned  conductor = *on.condition(points).floating;
          const FaceState face(on, forms.penalty, u, f);
          penalties[conductor] += (points.sides[0].weights * face.gamma).sum();
          visit(conductor, face);
        }
  });
  sum_in_place(penalties, forms.communicator());
  return penalties;
}
} // namespace

// The flux grows with V by the penalty. The second round removes the round-off of the first, in which the jump is
// large.
Field solution_field(const Forms &forms, const Vector &u)
{
  const std::vector<double> &wanted = forms.problem().total_fluxes;
  Field                      field(*forms.layout, u);
  field.floating_values.resize(wanted.size());
  for (int round = 0; round < 2 && !wanted.empty(); ++round)
    {
      std::vector<double>       totals(wanted.size());
      const std::vector<double> penalties = for_floating_faces(forms, field, [&](unsigned k, const FaceState &face) {
        totals[k] += (face.points.sides[0].weights * numerical_flux(forms.discretization, face)).sum();
      });
      sum_in_place(totals, forms.communicator());
      for (std::size_t k = 0; k < wanted.size(); ++k)
        field.floating_values[k] += (wanted[k] - totals[k]) / penalties[k];
    }
  return field;
}

FloatingSlopes floating_slopes(const Forms &forms, const Field &u, const LinearizedFlux &flux_at, bool frozen)
{
  const BlockLayout        &layout = *forms.layout;
  std::vector<Vector>       of_total(u.floating_values.size(), layout.zeros()), by_value = of_total;
  const std::vector<double> penalties = for_floating_faces(forms, u, [&](unsigned k, const FaceState &face) {
    const Points &side = face.points.sides[0];
    const Flux    flux =
        flux_at ? flux_at(side, face.sides[0]) : Flux(face.sides[0], forms.discretization.material(side).diffusion, 1);
    Columns factors = face.penalty.weights[0] * flux.derivative_along(side.normal, frozen);
    factors.col(0) -= face.gamma;
    u.basis(side).integrate(factors, &of_total[k][layout.offset(side.cell)]);

    factors        = face.penalty.weights[0] * flux.tangent_times(side.normal, frozen || forms.secant);
    factors.col(0) = -face.gamma - face.inflow(0);
    u.basis(side).integrate(factors, &by_value[k][layout.offset(side.cell)]);
  });

  FloatingSlopes slopes{Matrix(layout.zeros().size(), penalties.size()),
                        Matrix(layout.zeros().size(), penalties.size())};
  for (Index k = 0; k < slopes.of_value.cols(); ++k)
    {
      slopes.of_value.col(k) = assembled(layout, std::move(of_total[k])) / -penalties[k];
      slopes.by_value.col(k) = assembled(layout, std::move(by_value[k]));
    }
  return slopes;
}
} // namespace hpgoal
