/// \file
/// Internal. From the mesh that was drawn to the one that is solved on: revolved, joined across its periods, and with
/// an exterior.
#pragma once

#include <hpgoal/geometry/binding.h>

namespace hpgoal
{
template <int dim>
struct Model
{
  CoarseMesh<dim> mesh;
  BoundProblem    problem;
};

using AnyModel = std::variant<Model<2>, Model<3>>;

/// Collective. As load_mesh(). A drawing is meshed once more if its periodic sides come out unlike.
/// If `drawn` holds a mesh, that is used. If it is empty, it gets the mesh as it was drawn.
AnyModel load_model(const Problem &problem, const Communicator &communicator, const std::vector<Function> &laws = {},
                    WantedCells wanted = {}, std::optional<AnyCoarseMesh> *drawn = nullptr);

/// The problem on such a mesh. This does not communicate.
AnyModel model_on(const Problem &problem, AnyCoarseMesh drawn);
} // namespace hpgoal
