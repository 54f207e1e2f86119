/// \file
/// Internal. Applies the setting `Space`, and refuses what the continuous space cannot do.
#pragma once

#include <hpgoal/driver/settings.h>
#include <hpgoal/geometry/binding.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// Collective. Returns the discontinuous space `broken`, or its continuous subspace if the settings ask for that.
template <int dim>
Space<dim> chosen_space(const Space<dim> &broken, const BoundProblem &problem, const Settings &settings);

/// Whether the flow could be too strong for the continuous space in a cell of any level. It could unless bounds on the
/// velocity and the diffusion rule that out.
template <int dim>
bool may_flow_dominate(const CoarseMesh<dim> &mesh, const BoundProblem &problem);

/// Whether a reaction confines all change to layers so thin that a jump describes them better, as where there is no
/// diffusion at all. This looks at the middle of one cell of each region, with u = 0.
template <int dim>
bool does_reaction_dominate(const CoarseMesh<dim> &mesh, const BoundProblem &problem);

/// Collective. Throws an InputError if the first space is continuous and does not suit the method or the flow.
template <int dim>
void check_first_space(const Space<dim> &space, const BoundProblem &problem, const Settings &settings,
                       const Location &where);

/// Collective. Throws a SolveError if the space is continuous and the flow dominates a cell at the solution `u`.
template <int dim>
void check_flow(const Space<dim> &space, const BoundProblem &problem, const Vector &u);
} // namespace hpgoal
