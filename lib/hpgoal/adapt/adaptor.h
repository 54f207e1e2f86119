/// \file
/// Internal. Owns the mesh of a run, and makes the space of each level from the estimate on the one before.
#pragma once

#include <hpgoal/adapt/adaptation_settings.h>
#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/geometry/binding.h>
#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
/// Adaptation does not lower a cell below this degree. Degree 1 has too few coefficients to judge the smoothness by.
inline constexpr int lowest_adapted_degree = 2;

/// What a finished level tells the adaptation.
template <int dim>
struct RefinementRequest
{
  struct Goal
  {
    /// The adjoint, in the enriched space.
    const Vector     &z;
    const CellErrors &errors;
    /// Errors times this are in units of the tolerance. It is zero for a goal that no refinement can help.
    double weight = 0;
  };

  const Space<dim> &space;
  /// One or two degrees above `space` in every cell.
  const Space<dim> &enriched;
  /// The solution in the enriched space.
  const Vector     &u;
  std::vector<Goal> goals;

  /// The factor, below 1, by which the next level should reduce the weighted sum of the indicators.
  double reduction = 0;
  /// The factor by which it must fall over the rest of the run.
  double remaining = 0;
  /// Whether the indicators are only round-off, so that any finer space will do to confirm the result.
  bool         is_exact = false;
  std::int64_t max_dofs = 0;
  /// Whether no earlier level had a smaller error. If one had, no unsplit cell merges or loses a degree.
  bool has_least_error = true;
  /// Whether time counts for more than the DoFs of the last level, and whether this level is also so small that its
  /// size hardly matters.
  bool is_hurried = false, takes_long_steps = false;
};

/// What the cells that can be refined no further mean for one goal.
struct RefinementLimit
{
  /// The error that they would keep at best. It is zero if there are none.
  double error = 0;
  /// What stands in the way and where, as in "the cell at (0, 0) is as small as the mesh allows".
  std::string description;
};

/// Collective. Of the places that the ranks name, the one with the largest error.
template <int dim>
Point<dim> worst_place(double error, const Point<dim> &place, const Communicator &communicator)
{
  return concatenate(std::vector{place}, communicator)[mpi::min_max_avg(error, communicator).max_index];
}

/// A mesh as a checkpoint keeps it. Integers are stored as doubles, which is exact.
struct SavedMesh
{
  /// What all ranks hold alike: the whole of a replicated mesh, and what the adaptor remembers of earlier levels.
  std::vector<double> shared;
  /// For a distributed mesh, the same count of numbers for each of this rank's cells in turn.
  std::vector<double> of_cells;
};

/// All members are collective.
template <int dim>
class Adaptor
{
public:
  /// Throws an InputError if the method does not suit the mesh.
  static std::unique_ptr<Adaptor> create(std::shared_ptr<const CoarseMesh<dim>> coarse, const Problem &problem,
                                         std::shared_ptr<const BoundProblem> bound, const AdaptationSettings &settings,
                                         const Communicator &communicator);
  virtual ~Adaptor() = default;

  /// The space of level 0, with the initial refinement.
  virtual Space<dim> first_space() = 0;

  /// `request` is about the space that this adaptor returned last. Earlier spaces stay valid.
  virtual Start<dim> adapt(const RefinementRequest<dim> &request) = 0;

  /// A sentence for the log, if the last call of adapt() has changed the method.
  virtual std::string change_of_method() const { return {}; }

  /// The mesh of the space that this adaptor returned last. The caller saves the degrees and the solution.
  virtual SavedMesh save(const Space<dim> &space) const = 0;

  /// Rebuilds the saved space, balanced for any number of ranks, with the order and orientation that its cells had.
  /// Each rank passes `degrees` and `mesh.of_cells` for a contiguous range of the cells, perhaps an empty one, and the
  /// ranges follow the order of the ranks. `mesh.shared` is the same on all.
  virtual Space<dim> restore(const SavedMesh &mesh, const std::vector<int> &degrees) = 0;

  /// For the space that this adaptor returned last, and one goal's errors in it.
  virtual RefinementLimit refinement_limit(const Space<dim> &space, const CellErrors &errors) const = 0;
};
} // namespace hpgoal
