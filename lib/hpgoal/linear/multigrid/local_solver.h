/// \file
/// Internal. Approximates the solution from problems on single cells and on vertex patches.
#pragma once

#include <hpgoal/linear/multigrid/multigrid.h>

namespace hpgoal
{
/// A fixed small number of sweeps, with no factorization of the matrix and no coarse problem. That removes the part of
/// an error which varies within a few cells, and leaves the smooth part. The error of a Galerkin solution, seen from a
/// space of higher degree, is mostly of the first kind.
class LocalSolver : public LinearSolver
{
public:
  void set_matrix(std::shared_ptr<const BlockMatrix> blocks) override;
  void release_matrix() override { matrix.reset(); }
  /// Stops after its sweeps, whether or not it has reached `reduction`.
  int solve(std::span<const System> systems, double reduction) override;

private:
  std::optional<ScaledMatrix> matrix;
  Multigrid                   local_problems{Multigrid::Reach::local};
};
} // namespace hpgoal
