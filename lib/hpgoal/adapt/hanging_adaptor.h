/// \file
/// Internal. h-HG and hp-HG: adaptation of the distributed mesh with hanging nodes.
#pragma once

#include <hpgoal/adapt/plan.h>
#include <hpgoal/mesh/forest.h>

namespace hpgoal
{
template <int dim>
class HangingAdaptor : public Adaptor<dim>
{
public:
  HangingAdaptor(std::shared_ptr<const CoarseMesh<dim>> coarse, int initial_refinement,
                 const AdaptationSettings &chosen, const Communicator &communicator);

  Space<dim>                     first_space() override;
  Start<dim>                     adapt(const RefinementRequest<dim> &request) override;
  SavedMesh                      save() const override;
  Space<dim>                     restore(const SavedMesh &mesh, const std::vector<int> &degrees) override;
  std::optional<RefinementLimit> refinement_limit(const RefinementRequest<dim> &request) const override;

private:
  /// Balances the ranks and builds the space. Each leaf has its degree followed by its coefficients.
  Start<dim> distribute(const std::vector<Vector> &leaves);

  Forest<dim>        forest;
  int                first_depth;
  AdaptationSettings settings;
};
} // namespace hpgoal
