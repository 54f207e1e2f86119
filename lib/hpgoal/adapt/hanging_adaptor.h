/// \file
/// Internal. h-HG and hp-HG: adaptation of the distributed mesh with hanging nodes.
#pragma once

#include <hpgoal/adapt/adaptor.h>

namespace hpgoal
{
template <int dim>
class HangingAdaptor final : public Adaptor<dim>
{
public:
  HangingAdaptor(std::shared_ptr<const CoarseMesh<dim>> coarse_mesh, int initial_refinement,
                 const AdaptationSettings &chosen, const Communicator &ranks);

  Space<dim>      first_space() override;
  Start<dim>      adapt(const RefinementRequest<dim> &request) override;
  SavedMesh       save(const Space<dim> &space) const override;
  Space<dim>      restore(const SavedMesh &saved, const std::vector<int> &degrees) override;
  RefinementLimit refinement_limit(const Space<dim> &space, const CellErrors &errors) const override;

private:
  std::shared_ptr<const CoarseMesh<dim>> coarse;
  int                                    first_depth;
  AdaptationSettings                     settings;
  Communicator                           communicator;
};
} // namespace hpgoal
