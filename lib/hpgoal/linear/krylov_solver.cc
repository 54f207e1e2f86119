#include <hpgoal/linear/iterative/krylov.h>
#include <hpgoal/linear/krylov_solver.h>

#include <fmt/format.h>

namespace hpgoal
{
KrylovSolver::KrylovSolver(const LinearSettings &settings) : uses_bicg(settings.method == LinearSettings::Method::bicg)
{
  if (settings.preconditioner == LinearSettings::Preconditioner::multigrid)
    multigrid.emplace();
}

void KrylovSolver::set_matrix(std::shared_ptr<const BlockMatrix> blocks)
{
  if (matrix && &matrix->blocks() == blocks.get())
    return;
  factors.reset();
  matrix.emplace(std::move(blocks));
  try
    {
      matrix->rule_out_obvious_defects();
      if (multigrid)
        {
          multigrid->set_fine_level(*matrix);
          multigrid->set_coarse_levels(*matrix);
        }
      else
        matrix->layout().communicator().together([this] { factors.emplace(matrix->blocks()); });
    }
  catch (const SolveError &)
    {
      release_matrix();
      throw;
    }
}

void KrylovSolver::release_matrix()
{
  factors.reset();
  matrix.reset();
}

int KrylovSolver::solve(std::span<const System> systems, double reduction)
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

int KrylovSolver::solve(const System &system, const System *partner, double reduction)
{
  const Stopping       stopping{.reduction = reduction, .max_iterations = 10000, .patience = 2000};
  const Preconditioner inverse = [this](const Vector &r, bool transposed) {
    return multigrid ? multigrid->apply(r, transposed) : factors->apply(r, transposed);
  };

  const Progress first = uses_bicg ? bicg(*matrix, inverse, system, partner, stopping) : Progress();
  if (first.converged)
    return first.iterations;
  // Two residuals that are orthogonal, or of which one is zero, cannot be each other's shadows.
  if (partner != nullptr)
    return first.iterations + std::max(solve(system, nullptr, reduction), solve(*partner, nullptr, reduction));

  const Progress second = gmres(*matrix, inverse, system, stopping);
  if (!second.converged)
    throw LinearSolveError(fmt::format("{} with {} has not converged in {} iterations. Set \"Linear solver = "
                                       "auto\".",
                                       uses_bicg ? "BiCG" : "GMRES", multigrid ? "multigrid" : "block ILU(0)",
                                       first.iterations + second.iterations));
  return first.iterations + second.iterations;
}
} // namespace hpgoal
