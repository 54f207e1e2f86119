/// \file
/// Internal. The shapes of a model's regions and boundaries, for a page to draw.
#pragma once

#include <hpgoal/output/model_summary.h>

#include <string>

namespace hpgoal
{
/// The JSON that report/model.js reads: outlines in 2D and a surface in 3D, in half a megabyte at most. The pieces of
/// `model` belong to `mesh`. Not collective.
template <int dim>
std::string drawing_json(const ModelSummary &model, const CoarseMesh<dim> &mesh);
} // namespace hpgoal
