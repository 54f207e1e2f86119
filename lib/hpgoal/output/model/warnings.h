/// \file
/// Internal. Mistakes that leave a valid problem, which then gets a tight error bar on the wrong model.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/output/model_summary.h>

namespace hpgoal
{
/// A sentence or two for each, with the remedy. The parts of `model` have their materials and conditions.
template <int dim>
std::vector<std::string> warnings_about(const Problem &problem, const BoundProblem &bound, const CoarseMesh<dim> &mesh,
                                        const ModelSummary &model);
} // namespace hpgoal
