#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/problem/matrix_law.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
std::vector<Function> checked_vector(std::vector<Function> components, int dim)
{
  if (std::ranges::none_of(components, [](const Function &f) { return static_cast<bool>(unless_zero(f)); }))
    return {};
  if (dim == 2 && components.size() == 3 && !unless_zero(components[2]))
    components.pop_back();
  if (static_cast<int>(components.size()) != dim)
    throw InputError(components[0].location(),
                     fmt::format("{} has {} components, but the mesh has {} dimensions. Give one for each, with \";\" "
                                 "between them.",
                                 components[0].name().empty() ? "A vector" : components[0].name(), components.size(),
                                 dim));
  for (const Function &function : components)
    check_dimension(function, dim);
  return components;
}

/// A matrix that varies is checked where it is evaluated.
void check_matrix(const Function &law, int dim)
{
  if (dimension_of_matrix(law) != dim)
    throw InputError(law.location(), fmt::format("The Diffusion is a matrix of {0} by {0}, but the mesh has {1} "
                                                 "dimensions. Give the {1} entries on its diagonal, or all {2}.",
                                                 dimension_of_matrix(law), dim, dim * dim));
  if (!law.constant())
    return;
  const Columns origin = Columns::Zero(1, dim);
  const State   state(origin, Columns::Zero(1, 1 + dim));
  if (!(least_eigenvalues(law, state)[0] > 0))
    throw InputError(law.location(), describe_indefinite(law, state, 0));
}

Material merged(const Material &own, const Material &general, int dim)
{
  Material result{own.diffusion       ? own.diffusion
                  : general.diffusion ? general.diffusion
                                      : Function(1.),
                  checked_vector(own.velocity.empty() ? general.velocity : own.velocity, dim),
                  unless_zero(own.reaction ? own.reaction : general.reaction),
                  unless_zero(own.source ? own.source : general.source),
                  checked_vector(own.flux_source.empty() ? general.flux_source : own.flux_source, dim)};
  for (const Function &function : {result.diffusion, result.reaction, result.source})
    check_dimension(function, dim);
  if (is_matrix(result.diffusion))
    check_matrix(result.diffusion, dim);
  return result;
}
} // namespace

void check_dimension(const Function &function, int dim)
{
  // A law written in C++ cannot tell which coordinates it reads. In 2D it gets z = 0.
  if (function.location().file.empty())
    return;
  for (const auto &[variable, name] : {std::pair(Variable::z, "z"), {Variable::uz, "uz"}, {Variable::nz, "nz"}})
    if (dim == 2 && depends_on(function, variable))
      throw InputError(function.location(),
                       fmt::format("{} uses {}, but the mesh is two-dimensional. Remove it.",
                                   function.name().empty() ? "A function" : function.name(), name));
}

template <int dim>
void Binder<dim>::bind_materials()
{
  for (const int owner : regions.assign(names_of(problem.regions), "Region"))
    bound.materials.push_back(merged(owner >= 0 ? problem.regions[owner].material : Material(), problem.equation, dim));
  for (unsigned label = 0; label < mesh.regions.members.size(); ++label)
    bound.region_numbers.push_back(mesh.regions.number_of(label));
  bound.n_drawn_labels = bound.materials.size();
}

template void Binder<2>::bind_materials();
template void Binder<3>::bind_materials();
} // namespace hpgoal
