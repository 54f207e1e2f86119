/// \file
/// Internal. `Adaptation = auto` in 2D: hp-HG, until a level shows that hp-AMA would do better.
#pragma once

#include <hpgoal/adapt/hanging_adaptor.h>

namespace hpgoal
{
/// Hanging nodes are the cheaper way to corners, peaks and smooth solutions. Along a layer or a ridge every split
/// doubles their cells, and stretched triangles need far fewer. The change goes back to the first mesh and the initial
/// guess.
class AutomaticAdaptor final : public Adaptor<2>
{
public:
  /// The problem must outlive it.
  AutomaticAdaptor(std::shared_ptr<const CoarseMesh<2>> coarse_mesh, const Problem &stated,
                   const AdaptationSettings &chosen, const Communicator &ranks);

  Space<2>    first_space() override { return current->first_space(); }
  Start<2>    adapt(const RefinementRequest<2> &request) override;
  std::string change_of_method() const override { return change; }
  SavedMesh   save(const Space<2> &space) const override { return current->save(space); }
  Space<2>    restore(const SavedMesh &saved, const std::vector<int> &degrees) override
  {
    return current->restore(saved, degrees);
  }
  RefinementLimit refinement_limit(const Space<2> &space, const CellErrors &errors) const override;

private:
  std::shared_ptr<const CoarseMesh<2>> coarse;
  const Problem                       &problem;
  AdaptationSettings                   settings;
  Communicator                         communicator;
  std::unique_ptr<Adaptor<2>>          current;
  /// False after the change, and once the mesh has turned out to be too bent for triangles.
  bool        may_change = true;
  std::string change;
};
} // namespace hpgoal
