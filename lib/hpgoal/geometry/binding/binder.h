/// \file
/// Internal. The steps in which a problem is bound to a mesh.
#pragma once

#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/binding.h>
#include <hpgoal/geometry/binding/name_index.h>

namespace hpgoal
{
/// Each step fills in a part of `bound`, needs the ones before it, and throws an InputError.
template <int dim>
struct Binder
{
  void bind_materials();
  /// Adds their currents to the sources.
  void bind_coils();
  void bind_conditions();
  void bind_goals();
  /// Finds whether anything fixes the level of u.
  void find_floating_parts();

  const Problem         &problem;
  const CoarseMesh<dim> &mesh;
  BoundProblem          &bound;

  const NameIndex regions{mesh.regions, "region", mesh.name}, boundaries{mesh.boundaries, "boundary", mesh.name};
  const Adjacency adjacency{mesh};
  /// By boundary label, whether a section names it, so that `default` does not mean it.
  std::vector<bool> is_named{};

  struct BoundCoil
  {
    /// By region label, the turns for each area. Those that come back count as negative.
    std::vector<double> densities;
    /// The share by which the errors of the shape may change them.
    double error = 0;
  };
  std::vector<BoundCoil> coils{};

  /// Sets the regions and the expressions of a goal that has a Quantity.
  void bind_quantity(BoundProblem::Target &target) const;
};

[[noreturn]] inline void refuse_goal(const Goal &goal, const Location &where, const std::string &cause)
{
  throw InputError(where, "Goal " + goal.name + " " + cause);
}

/// Throws an InputError if a function from a file uses the third dimension of a 2D model.
void check_dimension(const Function &function, int dim);

inline Function unless_zero(const Function &function)
{
  return function && function.constant() != 0. ? function : Function();
}

inline bool depends_on(const Function &function, Variable variable)
{
  return function && function->depends_on(variable);
}

inline bool depends_on_normal(const Function &function)
{
  return depends_on(function, Variable::nx) || depends_on(function, Variable::ny) || depends_on(function, Variable::nz);
}

template <typename Section>
std::vector<const Names *> names_of(const std::vector<Section> &sections)
{
  std::vector<const Names *> names;
  names.reserve(sections.size());
  for (const Section &section : sections)
    names.push_back(&section.names);
  return names;
}
} // namespace hpgoal
