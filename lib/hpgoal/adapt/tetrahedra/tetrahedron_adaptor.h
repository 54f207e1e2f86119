/// \file
/// Internal. Adaptation of a conforming mesh of tetrahedra, which every rank holds whole.
#pragma once

#include <hpgoal/adapt/plan.h>
#include <hpgoal/adapt/tetrahedra/refinement.h>

namespace hpgoal
{
/// Cells gain degrees, are halved, or are graded toward singular edges. They never merge or lose a degree.
class TetrahedronAdaptor final : public Adaptor<3>
{
public:
  TetrahedronAdaptor(std::shared_ptr<const CoarseMesh<3>> coarse_mesh, std::shared_ptr<const BoundProblem> bound,
                     int refinement, const AdaptationSettings &chosen, const Communicator &ranks);

  Space<3>        first_space() override;
  Start<3>        adapt(const RefinementRequest<3> &request) override;
  SavedMesh       save(const Space<3> &space) const override;
  Space<3>        restore(const SavedMesh &saved, const std::vector<int> &degrees) override;
  RefinementLimit refinement_limit(const Space<3> &space, const CellErrors &errors) const override;

private:
  using Origins = std::vector<TetrahedronSplitter::Origin>;

  Space<3>               space_with(const std::vector<int> &degrees) const;
  std::vector<Diagnosis> diagnose_cells(const RefinementRequest<3> &request, const SingularEdges &singular) const;
  /// Carries out the plans of all cells, and returns the new cells' origins and degrees.
  std::pair<Origins, std::vector<int>> refine(const std::vector<Plan> &plans, SingularEdges singular);
  Origins                              take_mesh(TetrahedronSplitter &&splitter);
  bool                                 is_smallest(const CoarseMesh<3>::Cell &cell) const;

  std::shared_ptr<const CoarseMesh<3>> coarse, mesh;
  std::shared_ptr<const BoundProblem>  problem;
  int                                  initial_refinement;
  AdaptationSettings                   settings;
  Communicator                         communicator;
  /// What leads from the coarse mesh to the present one.
  std::vector<TetrahedronSplitter::Split> splits;
  /// See TetrahedronRefinement.
  std::vector<double> layers;
};
} // namespace hpgoal
