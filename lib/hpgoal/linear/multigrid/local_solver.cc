#include <hpgoal/linear/iterative/krylov.h>
#include <hpgoal/linear/multigrid/local_solver.h>

namespace hpgoal
{
namespace
{
/// Each sweep costs about five products with the matrix, and lets the error travel two patches further.
constexpr int n_sweeps = 3;
} // namespace

void LocalSolver::set_matrix(std::shared_ptr<const BlockMatrix> blocks)
{
  if (matrix && &matrix->blocks() == blocks.get())
    return;
  matrix.emplace(std::move(blocks));
  matrix->rule_out_obvious_defects();
  local_problems.set_fine_level(*matrix);
  local_problems.set_coarse_levels(*matrix);
}

// A Krylov method weights the sweeps. Plain sweeps can diverge where a flow dominates or the matrix is indefinite.
int LocalSolver::solve(std::span<const System> systems, double reduction)
{
  const Preconditioner sweep = [this](const Vector &residual, bool transposed) {
    return local_problems.apply(residual, transposed);
  };
  const Stopping stopping{.reduction = reduction, .max_iterations = n_sweeps + 1, .enough_iterations = n_sweeps};
  for (const System &system : systems)
    if (!iterate(*matrix, sweep, system, stopping).converged)
      throw LinearSolveError("A problem on a vertex patch is singular. Set \"Reconstruction = enriched\".");
  return n_sweeps;
}
} // namespace hpgoal
