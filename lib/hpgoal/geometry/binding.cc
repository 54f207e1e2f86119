#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/problem/validity.h>

#include <algorithm>
#include <cmath>

namespace hpgoal
{
template <int dim>
BoundProblem BoundProblem::create(const Problem &problem, const CoarseMesh<dim> &mesh)
{
  check_sections(problem);
  check_dimension(problem.initial_guess, dim);
  if (!(problem.mesh.depth > 0) || std::isinf(problem.mesh.depth))
    throw InputError(problem.mesh.location, "\"Depth\" must be a positive number.");
  if (problem.mesh.depth != 1 && (dim == 3 || mesh.domain.is_axisymmetric))
    throw InputError(problem.mesh.location,
                     dim == 3 ? "\"Depth\" is for 2D models, but this mesh is 3D. Remove it."
                              : "\"Depth\" is for Cartesian models, but this one is axisymmetric. Remove it.");

  BoundProblem bound{.initial_guess = problem.initial_guess,
                     .diameter      = mesh.diameter(),
                     .magnetic      = problem.physics == Problem::Physics::magnetostatics ||
                                 (problem.magnetic && !mesh.domain.is_axisymmetric),
                     .location = {problem.mesh.location.file}};
  Binder<dim>  binder{problem, mesh, bound};
  binder.bind_materials();
  binder.bind_coils();
  binder.bind_conditions();
  binder.bind_goals();
  binder.find_floating_parts();
  return bound;
}

bool BoundProblem::law_depends_on(Variable variable) const
{
  return std::ranges::any_of(materials, [&](const Material &m) { return m.diffusion->depends_on(variable); });
}

bool BoundProblem::has_convection() const
{
  return std::ranges::any_of(materials, [](const Material &m) { return !m.velocity.empty(); });
}

bool BoundProblem::is_linear() const
{
  const auto curved = [](const Function &f) { return f && f->has_second_derivative(Variable::u, Variable::u); };
  return has_linear_laws() && std::ranges::none_of(materials, curved, &Material::reaction) &&
         std::ranges::none_of(conditions, curved, &Condition::flux) && !has_nonlinear_contact();
}

bool BoundProblem::has_nonlinear_contact() const
{
  return std::ranges::any_of(conditions, [](const Condition &c) { return depends_on(c.conductance, Variable::u); });
}

template BoundProblem BoundProblem::create(const Problem &, const CoarseMesh<2> &);
template BoundProblem BoundProblem::create(const Problem &, const CoarseMesh<3> &);
} // namespace hpgoal
