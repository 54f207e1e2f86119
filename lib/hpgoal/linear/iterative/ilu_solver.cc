#include <hpgoal/linear/iterative/ilu_solver.h>
#include <hpgoal/linear/iterative/krylov.h>

#include <fmt/format.h>

namespace hpgoal
{
void IluSolver::set_matrix(std::shared_ptr<const BlockMatrix> blocks)
{
  if (factors && &matrix->blocks() == blocks.get())
    return;
  factors.reset();
  matrix.emplace(std::move(blocks));
  matrix->rule_out_obvious_defects();
  matrix->layout().communicator().together([this] { factors.emplace(matrix->blocks()); });
}

void IluSolver::release_matrix()
{
  factors.reset();
  matrix.reset();
}

int IluSolver::solve(std::span<const System> systems, double reduction)
{
  std::array<std::vector<const System *>, 2> kinds;
  for (const System &system : systems)
    kinds[uses_bicg && system.transposed ? 1 : 0].push_back(&system);
  if (kinds[0].size() < kinds[1].size())
    std::swap(kinds[0], kinds[1]);
  kinds[1].resize(kinds[0].size(), nullptr);

  int most = 0;
  for (std::size_t i = 0; i < kinds[0].size(); ++i)
    most = std::max(most, solve(*kinds[0][i], kinds[1][i], reduction));
  return most;
}

int IluSolver::solve(const System &system, const System *partner, double reduction) const
{
  const Stopping       stopping{.reduction = reduction, .max_iterations = 10000, .patience = 2000};
  const Preconditioner inverse = [this](const Vector &r, bool transposed) { return factors->apply(r, transposed); };

  const Progress first = uses_bicg ? bicg(*matrix, inverse, system, partner, stopping) : Progress();
  if (first.converged)
    return first.iterations;
  // Two residuals that are orthogonal, or of which one is zero, cannot be each other's shadows.
  if (partner != nullptr)
    return first.iterations + std::max(solve(system, nullptr, reduction), solve(*partner, nullptr, reduction));

  const Progress second = gmres(*matrix, inverse, system, stopping);
  if (!second.converged)
    throw LinearSolveError(fmt::format("{} with block ILU(0) has not converged in {} iterations. Set \"Linear solver = "
                                       "auto\".",
                                       uses_bicg ? "BiCG" : "GMRES", first.iterations + second.iterations));
  return first.iterations + second.iterations;
}
} // namespace hpgoal
