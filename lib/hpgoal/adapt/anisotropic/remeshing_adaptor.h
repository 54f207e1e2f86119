/// \file
/// Internal. h-AMA and hp-AMA: each level is a new mesh of stretched triangles.
#pragma once

#include <hpgoal/adapt/adaptor.h>
#include <hpgoal/adapt/anisotropic/plan.h>

namespace hpgoal
{
/// Every rank holds the whole mesh. Each models its own cells, and the first one remeshes.
class RemeshingAdaptor final : public Adaptor<2>
{
public:
  RemeshingAdaptor(std::shared_ptr<const CoarseMesh<2>> coarse_mesh, const Problem &problem,
                   const AdaptationSettings &adaptation, const Communicator &ranks);

  Space<2>        first_space() override;
  Start<2>        adapt(const RefinementRequest<2> &request) override;
  SavedMesh       save(const Space<2> &space) const override;
  Space<2>        restore(const SavedMesh &saved, const std::vector<int> &degrees) override;
  RefinementLimit refinement_limit(const Space<2> &space, const CellErrors &errors) const override;

private:
  PlanLimits limits_for(const RefinementRequest<2> &request, double error, double dofs) const;
  Space<2>   space_with(const std::vector<int> &degrees) const;

  std::shared_ptr<const CoarseMesh<2>> coarse;
  AdaptationSettings                   settings;
  Communicator                         communicator;
  TriangleMesh                         mesh;
  /// The weighted sum of the indicators of the level before, and the unknowns of the smallest level so far.
  double last_error = 0, fewest_dofs = 0;
};
} // namespace hpgoal
