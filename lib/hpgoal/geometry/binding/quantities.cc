#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/problem/monomials.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The relative permeability of the medium around a body is within this factor of 1.
constexpr double like_air_within = 2;

/// The reluctivity of a material in which the Maxwell stress is that of air.
std::optional<double> reluctivity_like_air(const Material &material)
{
  if (is_matrix(material.diffusion) || material.reaction || !material.flux_source.empty() || !material.velocity.empty())
    return std::nullopt;
  const double value = material.diffusion.constant().value_or(NAN);
  return std::abs(std::log(value * vacuum_permeability)) <= std::log(like_air_within) ? std::optional(value)
                                                                                      : std::nullopt;
}

/// Among the regions that touch the body or are part of it, the reluctivity nearest to that of a vacuum.
template <int dim>
std::optional<double> medium_around(const std::vector<bool> &body, const CoarseMesh<dim> &mesh,
                                    const BoundProblem &problem)
{
  std::vector<bool> is_on_body(mesh.vertices.size());
  for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    for (const unsigned vertex : cell.vertices)
      is_on_body[vertex] = is_on_body[vertex] || body[cell.label];
  std::set<unsigned> near;
  for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    if (std::ranges::any_of(cell.vertices, [&](unsigned vertex) { return is_on_body[vertex]; }))
      near.insert(cell.label);

  std::map<std::pair<bool, double>, double> by_merit;
  for (const unsigned label : near)
    if (const std::optional<double> value = reluctivity_like_air(problem.materials[label]))
      by_merit[{body[label], std::abs(*value * vacuum_permeability - 1)}] = *value;
  return by_merit.empty() ? std::nullopt : std::optional(by_merit.begin()->second);
}

template <int dim>
void bind_force(const Binder<dim> &binder, BoundProblem::Target &target)
{
  using enum Goal::Quantity;
  const Goal &goal = target.goal;
  if (binder.mesh.domain.is_axisymmetric && goal.quantity != force_y)
    refuse_goal(goal, goal.location, "is 0 by symmetry: a body of revolution has only a \"force y\", along its axis.");

  const RigidVelocity velocity{{goal.quantity == force_x ? 1. : 0., goal.quantity == force_y ? 1. : 0.},
                               goal.about,
                               goal.quantity == torque ? 1. : 0.};
  target.body                        = {target.in, velocity};
  const std::optional<double> medium = medium_around(target.in, binder.mesh, binder.bound);
  if (!medium)
    refuse_goal(goal, goal.in.location,
                "needs air around its body, but those regions touch none. Draw a gap, or add the parts that they touch "
                "to \"In\".");

  for (unsigned label = 0; label < target.in.size(); ++label)
    {
      const Material &material = binder.bound.materials[label];
      target.in[label]         = std::abs(reluctivity_like_air(material).value_or(0) - *medium) <= 1e-14 * *medium;
      if (target.in[label])
        target.expressions[label] = force_density(*medium, material.source, target.body->regions[label], velocity);
    }
}
} // namespace

template <int dim>
void Binder<dim>::bind_quantity(BoundProblem::Target &target) const
{
  using enum Goal::Quantity;
  const Goal &goal = target.goal;
  target.in        = goal.in.list.empty() ? std::vector(bound.materials.size(), true) : regions.select(goal.in, "In =");
  target.expressions.assign(bound.materials.size(), 0.);
  if (goal.quantity == flux_linkage)
    {
      const BoundCoil &coil = coils[std::ranges::find(problem.coils, goal.coil, &Coil::name) - problem.coils.begin()];
      target.error_of_size  = coil.error;
      for (unsigned label = 0; label < target.in.size(); ++label)
        {
          target.in[label]          = coil.densities[label] != 0;
          target.expressions[label] = sum_of({{coil.densities[label], {Variable::u}}});
        }
    }
  else if (goal.quantity == energy || goal.quantity == coenergy)
    for (unsigned label = 0; label < target.in.size(); ++label)
      {
        const Material &material = bound.materials[label];
        if (target.in[label] && !material.flux_source.empty() && material.diffusion->depends_on(Variable::u))
          refuse_goal(goal, goal.location,
                      "asks for an energy, but a Diffusion that depends on u has none beside a Flux source.");
        if (target.in[label])
          target.expressions[label] = energy_density(material, goal.quantity == coenergy);
      }
  else
    bind_force(*this, target);

  for (Function &expression : target.expressions)
    expression = expression.named("The Quantity of Goal " + goal.name, {});
}

template void Binder<2>::bind_quantity(BoundProblem::Target &) const;
template void Binder<3>::bind_quantity(BoundProblem::Target &) const;
} // namespace hpgoal
