/// \file
/// Internal. The regions and boundaries of a mesh, with their names, sizes and places.
#pragma once

#include <hpgoal/output/model_summary.h>

namespace hpgoal
{
/// The parts in the order of their numbers, with their names and pieces only. Those with no name or number come last.
template <int dim>
ModelSummary parts_of(const CoarseMesh<dim> &mesh);

/// Adds the sizes and places, and a fact about the extent.
template <int dim>
void measure_parts(const CoarseMesh<dim> &mesh, const MeshSource &source, ModelSummary &model);
} // namespace hpgoal
