/// \file
/// Internal. The levels of the points of a sweep, from which the next point starts.
#pragma once

#include <hpgoal/loop/observer.h>
#include <hpgoal/output/result.h>
#include <hpgoal/program/setup.h>

namespace hpgoal
{
/// An error bar needs two levels of its own problem. So a point starts on the last level but one of its neighbour, and
/// adapts once from there, which also coarsens. Where that level was finer than needed, it starts a rung lower.
template <int dim>
class Ladder final : public Observer<dim>
{
public:
  /// Collective. If the set-up has the mesh and the method of the last point, it gets a rung as its first level.
  /// Returns whether it did. The set-up refers to the problem, which is kept for as long as its adaptor is.
  bool begin(Setup<dim> &setup, std::shared_ptr<const Problem> problem);
  /// Chooses the rung for the next point.
  void end(const Result &result);

  void level_done(const Level<dim> &level) override;
  void method_changed(const std::string & /*sentence*/) override { rungs.clear(); }

private:
  struct Rung
  {
    Start<dim> solved;
    SavedMesh  mesh;
  };
  std::vector<Rung> rungs;

  std::shared_ptr<const Problem>         problem_of_adaptor;
  std::shared_ptr<Adaptor<dim>>          adaptor;
  std::shared_ptr<const CoarseMesh<dim>> coarse;
  Settings                               method;
  /// The initial guess of the last point.
  Function guess;
};
} // namespace hpgoal
