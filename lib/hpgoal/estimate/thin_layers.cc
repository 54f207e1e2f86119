#include <hpgoal/estimate/thin_layers.h>
#include <hpgoal/forms/face_state.h>
#include <hpgoal/forms/floating.h>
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
      rate += (speed - face.data.velocity[s].abs()).max(0) / std::pow(side.extreme_measure, 1. / (side.dim() - 1));
    }
  return (forms.penalty.slope(side.cell) * rate).sqrt();
}

/// A layer that is far thinner than the cells hides in a jump between them. Its error is sqrt(mu r) [u+] [z+].
void add_interior_layer(const Forms &forms, const FaceState &face, const std::vector<Field> &z,
                        std::vector<CellSums> &sums)
{
  const Column strength = layer_conductance(forms, face, 0).min(layer_conductance(forms, face, 1));
  for (std::size_t g = 0; g < z.size() && (strength > 0).any(); ++g)
    {
      const Column jump =
          z[g].jet(face.points.sides[0]).col(0) - face.points.sign * z[g].jet(face.points.sides[1]).col(0);
      sums[g].add_face(face.points, strength * (face.jump * jump).abs());
    }
}

/// At an outflow, or beside a strong reaction, u turns to its boundary condition within a layer that decays as
/// exp(-distance / thickness). Where that is too thin for the cell, u+ leaves it out and misses the condition instead.
class BoundaryLayer
{
public:
  BoundaryLayer(const Forms &of, const FaceState &at)
      : forms(of), face(at), side(face.points.sides[0]), inner(face.sides[0]),
        law(forms.discretization.material(side).diffusion), flux(inner, law, 1),
        tangent(flux.tangent_times(side.normal, false).rightCols(side.dim())),
        stiffness(row_products(tangent, 0, side.normal)), thickness(unresolved_thickness()), outer(state_on_face())
  {
  }

  /// The size of the error in a goal, for each point of the face.
  Column error(const BoundProblem::Target &target, const Columns &z) const
  {
    return (face.has_jump() ? error_of_jumps(target, z) : error_of_missed_fluxes(target, z)).abs() +
           (thickness / 2 * remainder_if_finite(target, z)).abs();
  }

private:
  /// It solves thickness^2 reaction + thickness outflow = stiffness, and is 0 where the cell can resolve it.
  Column unresolved_thickness() const
  {
    const Column half_flow = face.outflow(0) / 2,
                 reaction  = slope_of_reaction(forms.discretization.material(side), inner);
    const Column width     = stiffness / (half_flow + (half_flow.square() + reaction * stiffness).sqrt());
    const bool   has_flux  = face.penalty.weights[0] > 0;
    return (stiffness > 0 && width * side.steepness * std::pow(forms.layout->degree(side.cell), 2) < (has_flux ? 1 : 0))
        .select(width, 0.);
  }

  Column prescribed_flux() const
  {
    return face.flux ? differentiate(face.flux, inner, 0).value : Column::Zero(side.size());
  }

  /// What the layer adds to the normal derivative on the face.
  Column turn() const
  {
    if (face.has_jump())
      return (thickness > 0).select(-face.jump / thickness, 0.);
    Column missed = prescribed_flux() - flux.along(side.normal);
    if (face.data.flux_source[0].size() > 0)
      missed += face.data.flux_source[0];
    return (thickness > 0).select(missed / stiffness, 0.);
  }

  State state_on_face() const
  {
    const Column added = turn();
    Columns      jet   = inner.jet;
    // A flux hardly changes the value, and the estimate of that change may leave the range of a law.
    if (face.has_jump())
      jet.col(0) += thickness * added;
    jet.rightCols(side.dim()) += side.normal.colwise() * added;
    return {side.x, std::move(jet), &side.normal, side.lattice()};
  }

  bool is_on_face(const BoundProblem::Target &target) const
  {
    return !target.is_extremum() && target.covers(face.points.label, side.label, 1);
  }
  bool is_in_cell(const BoundProblem::Target &target) const
  {
    return !target.is_extremum() && target.covers(side.label);
  }

  /// As between cells. The adjoint's boundary value is minus the derivative of the goal by the flux.
  Column error_of_jumps(const BoundProblem::Target &target, const Columns &z) const
  {
    Column jump = z.col(0);
    if (is_on_face(target))
      {
        const Column    outward = flux.along(side.normal);
        const Integrand j(target.expression_in(side.label), law, inner, 1, &outward);
        jump += j.by_flux() + (stiffness > 0).select(row_products(j.derivative(), 1, side.normal) / stiffness, 0.);
      }
    return layer_conductance(forms, face, 0) * face.jump * jump;
  }

  /// The layer's height, times the flux that the adjoint misses in turn.
  Column error_of_missed_fluxes(const BoundProblem::Target &target, const Columns &z) const
  {
    if ((thickness == 0).all())
      return thickness;
    const bool   is_robin = face.flux && face.flux->depends_on(Variable::u);
    const Column by_u     = is_robin ? differentiate(face.flux, inner, 1).by_u : Column::Zero(side.size());
    Column       missed   = (by_u - face.outflow(0)) * z.col(0) - row_products(z, 1, tangent);
    if (is_on_face(target))
      {
        const Column    given = prescribed_flux();
        const Integrand j(target.expression_in(side.label), law, inner, 1, &given);
        missed += j.derivative().col(0) + j.by_flux() * by_u;
      }
    if (is_in_cell(target))
      missed += row_products(Integrand(target.expression_in(side.label), law, inner, 1).derivative(), 1, side.normal);
    return (thickness > 0).select(turn() * thickness * stiffness / (stiffness + thickness * by_u.abs()) * missed, 0.);
  }

  /// Those two cover the layer as far as the flux and the goal are linear. This is the rest, at the face.
  Column remainder(const BoundProblem::Target &target, const Columns &z) const
  {
    if ((thickness == 0).all())
      return thickness;
    const int     dim    = side.dim();
    const Columns change = outer.jet - inner.jet;
    Column        rest   = Column::Zero(side.size());
    // At a prescribed value the adjoint vanishes, and with it the weight of the flux's remainder.
    if (!face.has_jump())
      rest -= Flux(outer, law, 0).along(z.rightCols(dim)) - flux.along(z.rightCols(dim)) -
              row_products(z, 1, tangent) * turn();
    if (is_in_cell(target))
      {
        const Integrand j(target.expression_in(side.label), law, inner, 1);
        rest += Integrand(target.expression_in(side.label), law, outer, 0).value() - j.value() -
                row_products(j.derivative(), 0, change);
      }
    return rest;
  }

  /// On a coarse mesh the gradient on the face may come out so far off that a law has no value for it.
  Column remainder_if_finite(const BoundProblem::Target &target, const Columns &z) const
  {
    try
      {
        return remainder(target, z);
      }
    catch (const SolveError &)
      {
        return Column::Zero(side.size());
      }
  }

  const Forms     &forms;
  const FaceState &face;
  const Points    &side;
  /// u+ on the face, where it stands for the solution just outside the layer.
  const State    &inner;
  const Function &law;
  const Flux      flux;
  /// A n and n . A n, with the tangent A of the flux.
  const Columns tangent;
  const Column  stiffness, thickness;
  /// The solution on the face itself.
  const State outer;
};
} // namespace

void allow_for_thin_layers(const Forms &forms, const Reference &reference, std::vector<CellErrors> &errors)
{
  const Field              u = solution_field(forms, reference.u);
  const std::vector<Field> z = fields_of(*forms.layout, reference.z);
  std::vector<CellSums>    sums(z.size(), CellSums(forms.layout->n_owned_cells()));
  forms.communicator().together([&] {
    for (std::size_t f = 0; f < forms.discretization.faces.size(); ++f)
      {
        const Points   &side     = forms.discretization.integration.faces[f].sides[0];
        const Material &material = forms.discretization.material(side);
        if (!material.reaction && material.velocity.empty())
          continue;
        const FaceState face(forms.discretization, forms.penalty, u, f);
        if (face.points.n_sides == 1)
          {
            const BoundaryLayer layer(forms, face);
            for (std::size_t g = 0; g < z.size(); ++g)
              sums[g].add_face(face.points, layer.error(forms.problem().targets[g], z[g].jet(side)));
          }
        else if (face.has_jump())
          add_interior_layer(forms, face, z, sums);
      }
  });
  for (std::size_t g = 0; g < z.size(); ++g)
    errors[g].tail += sums[g].shares;
}
} // namespace hpgoal
