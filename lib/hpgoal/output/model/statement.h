/// \file
/// Internal. What a problem gives each part of its mesh, and what of that is probably a mistake.
#pragma once

#include <hpgoal/forms/flows.h>
#include <hpgoal/output/model_summary.h>
#include <hpgoal/output/result.h>

namespace hpgoal
{
/// The parts with their materials, conditions and warnings, but not yet measured. `bound` is the problem on this mesh.
template <int dim>
ModelSummary summary_of(const Problem &problem, const BoundProblem &bound, const CoarseMesh<dim> &mesh);

/// Leaves out the boundaries that are insulated and the regions with no source.
std::vector<Flow> named_flows(const ModelSummary &model, const LabelFlows &flows, double depth);
} // namespace hpgoal
