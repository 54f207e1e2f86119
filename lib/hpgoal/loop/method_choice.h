/// \file
/// Internal. Decides what `auto` means for the settings Space, Adaptation and Degree.
#pragma once

#include <hpgoal/driver/settings.h>
#include <hpgoal/geometry/binding.h>

namespace hpgoal
{
/// This choice comes before the mesh is loaded.
Tetrahedra wanted_tetrahedra(const Settings &settings);
/// The first choice of AdaptationSettings::shape_accuracy.
double suited_shape_accuracy(const std::vector<Goal> &goals);

/// Replaces each `auto` in the settings, and returns a line for each that gives the choice and its reason. An
/// adaptation stays automatic if the levels are to decide. `n_cells` counts those of the first level.
template <int dim>
std::string choose_method(Settings &settings, const BoundProblem &problem, const CoarseMesh<dim> &mesh, double n_cells);
} // namespace hpgoal
