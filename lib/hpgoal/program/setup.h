/// \file
/// Internal. A problem on its first space, with all input checked.
#pragma once

#include <hpgoal/adapt/adaptor.h>
#include <hpgoal/driver/settings.h>
#include <hpgoal/geometry/binding.h>
#include <hpgoal/mesh/domain/model.h>

namespace hpgoal
{
template <int dim>
struct Setup
{
  /// Collective. Throws an InputError.
  Setup(const Problem &stated, Model<dim> model, const Settings &asked, const Communicator &communicator);

  /// A sentence about the first level.
  std::string summary() const;

  /// With a choice in the place of each `auto`, and a line on why for each.
  Settings    settings;
  std::string choices;

  std::shared_ptr<const BoundProblem>    problem;
  std::shared_ptr<const CoarseMesh<dim>> coarse;
  std::shared_ptr<Adaptor<dim>>          adaptor;
  std::optional<Space<dim>>              space;
  /// A first guess in that space, in place of the problem's.
  std::optional<Vector> guess;
  /// The mesh as it was drawn, if the caller has asked for it or a goal has sensitivities.
  std::shared_ptr<std::optional<AnyCoarseMesh>> drawn;
};

using AnySetup = std::variant<Setup<2>, Setup<3>>;

/// All ranks, with MPI started if it was not.
Communicator world();

/// Checkpoints of format 1 may have been written on a box that does not follow the jumps of its laws.
enum class BoxMesh
{
  fitted,
  even
};

/// Collective. Loads the mesh, unless `drawn` holds it already.
AnySetup set_up(const Problem &problem, const Settings &settings, BoxMesh box = BoxMesh::fitted,
                const Communicator &communicator = world(), std::shared_ptr<std::optional<AnyCoarseMesh>> drawn = {});

bool has_sensitivities(const Problem &problem);
} // namespace hpgoal
