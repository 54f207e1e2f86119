#include <hpgoal/estimate/thin_layers.h>
#include <hpgoal/forms/face_state.h>
#include <hpgoal/problem/integrand.h>
#include <hpgoal/problem/law.h>

namespace hpgoal
{
namespace
{
Column slope_of_reaction(const Material &material, const State &state)
{
  if (material.reaction && material.reaction->depends_on(Variable::u))
    return differentiate(material.reaction, state, 1).by_u.abs();
  return Column::Zero(state.size());
}

double length_of(const Points &side)
{
  return std::pow(side.extreme_measure, 1. / (side.dim() - 1));
}

/// A layer of -mu u'' + r u = 0 with a jump [u] across it carries the flux sqrt(mu r) [u]. This is that root, with the
/// slope of the reaction, and the rate at which a flow passes the face, as r.
Column layer_conductance(const Forms &forms, const FaceState &face, int s)
{
  const Points   &side     = face.points.sides[s];
  const Material &material = forms.discretization.material(side);
  Column          rate     = slope_of_reaction(material, face.sides[s]);
  if (!material.velocity.empty())
    {
      // Only flow along the face builds such a layer. Across it, the upwind term has the right strength.
      const Column speed = values_at(material.velocity, side.x).square().rowwise().sum().sqrt();
      rate += (speed - face.data.velocity[s].abs()).max(0) / length_of(side);
    }
  return (forms.penalty.slope(side.cell) * rate).sqrt();
}

/// Adds the integral of sqrt(mu r) |[u+]| |[z+]|, since a layer that is far thinner than a cell hides in a jump.
void add_jump(const Forms &forms, const FaceState &face, const std::vector<Field> &z, std::vector<CellSums> &sums)
{
  Column strength = layer_conductance(forms, face, 0);
  if (face.points.n_sides == 2)
    strength = strength.min(layer_conductance(forms, face, 1));
  if ((strength == 0).all())
    return;
  for (std::size_t g = 0; g < z.size(); ++g)
    {
      Column jump = z[g].jet(face.points.sides[0]).col(0);
      if (face.points.n_sides == 2)
        jump -= z[g].jet(face.points.sides[1]).col(0);
      sums[g].add_face(face.points, strength * (face.jump * jump).abs());
    }
}

/// At an outflow, or with a strong reaction, the gradient turns to its prescribed flux within a thin layer. u+ leaves
/// that layer out and misses the flux instead, which makes up for it as far as the law and the goal are linear in the
/// gradient. This adds the rest: their remainders between the two gradients, over half the layer's thickness.
void add_layer_at_flux(const Forms &forms, const FaceState &face, const std::vector<Field> &z,
                       std::vector<CellSums> &sums)
{
  const Points   &side     = face.points.sides[0];
  const State    &inner    = face.sides[0];
  const Material &material = forms.discretization.material(side);
  const Function &law      = material.diffusion;
  const int       dim      = side.dim();
  const Flux      flux(inner, differentiate(law, inner, 1));
  const Columns   tangent   = flux.derivative_along(side.normal, false).rightCols(dim);
  const Column    stiffness = row_products(tangent, 0, side.normal);

  // The layer decays as exp(-d / thickness), where thickness^2 reaction + thickness outflow = stiffness.
  const Column half_flow = face.outflow(0) / 2;
  const Column thickness =
      stiffness / (half_flow + (half_flow.square() + slope_of_reaction(material, inner) * stiffness).sqrt());
  const double steepest = side.inverse_jacobian(Eigen::all, Eigen::seqN(side.face / 2, dim, dim)).abs().maxCoeff();
  const double resolved = 1 / (steepest * std::pow(forms.layout->degree(side.cell), 2));
  const Column weight   = (stiffness > 0 && thickness < resolved).select(thickness / 2, 0.);
  if ((weight == 0).all())
    return;

  Column missed = -flux.along(side.normal);
  if (face.flux)
    missed += differentiate(face.flux, inner, 0).value;
  if (face.data.flux_source[0].size() > 0)
    missed += face.data.flux_source[0];
  const Column turn = (weight > 0).select(missed / stiffness, 0.);
  Columns      jet  = inner.jet;
  jet.rightCols(dim) += side.normal.colwise() * turn;
  const State outer(side.x, std::move(jet), &side.normal, side.lattice());

  const Columns of_flux = outer.jet.rightCols(dim).colwise() * differentiate(law, outer, 0).value -
                          inner.jet.rightCols(dim).colwise() * flux.coefficient() - tangent.colwise() * turn;
  for (std::size_t g = 0; g < z.size(); ++g)
    {
      Column remainder = -row_products(z[g].jet(side), 1, of_flux);
      if (const BoundProblem::Target &target = forms.problem().targets[g];
          !target.in.empty() && target.in[side.label] && depends_on_gradient(target.goal.expression, law))
        {
          const Integrand j(target.goal.expression, law, inner, 1);
          remainder += Integrand(target.goal.expression, law, outer, 0).value() - j.value() -
                       turn * row_products(j.derivative(), 1, side.normal);
        }
      sums[g].add_face(face.points, weight * remainder.abs());
    }
}
} // namespace

void allow_for_thin_layers(const Forms &forms, const Reference &reference, std::vector<CellErrors> &errors)
{
  const Field              u(*forms.layout, reference.u);
  const std::vector<Field> z = fields_of(*forms.layout, reference.z);
  std::vector<CellSums>    sums(z.size(), CellSums(forms.layout->n_owned_cells()));
  forms.communicator().together([&] {
    for (std::size_t f = 0; f < forms.discretization.faces.size(); ++f)
      {
        const Material &material = forms.discretization.material(forms.discretization.integration.faces[f].sides[0]);
        if (!material.reaction && material.velocity.empty())
          continue;
        if (const FaceState face(forms.discretization, forms.penalty, u, f); face.has_jump())
          add_jump(forms, face, z, sums);
        else if (face.points.n_sides == 1)
          add_layer_at_flux(forms, face, z, sums);
      }
  });
  for (std::size_t g = 0; g < z.size(); ++g)
    errors[g].tail += sums[g].shares;
}
} // namespace hpgoal
