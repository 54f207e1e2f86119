#include <hpgoal/linear/automatic_solver.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// What one matrix takes on average, over its primal and adjoint systems.
constexpr double usual_iterations = 20;
/// Below this, exact solutions that are the same on any number of ranks matter more than the time.
constexpr double negligible_cycles = 2e8;
/// The factors may take this share of the memory that the matrix leaves. The other space's solver needs some too.
constexpr double memory_share = 0.6;
/// Beyond this, factors are chosen only if they are no larger than the matrix and the multigrid levels together. So
/// the memory of a large run grows no faster than its unknowns.
constexpr double modest_bytes = 1.5e9;
/// Coarse levels are kept until a row has changed by this much.
constexpr double most_coarse_drift = 0.2;
} // namespace

void AutomaticSolver::set_matrix(std::shared_ptr<const BlockMatrix> blocks)
{
  if (matrix && &matrix->blocks() == blocks.get())
    return;
  matrix.emplace(std::move(blocks));
  is_current = is_smoother_current = false;
  spent                            = 0;
}

void AutomaticSolver::release_all()
{
  matrix.reset();
  factors.reset();
  multigrid.reset();
}

int AutomaticSolver::solve(std::span<const System> systems, double reduction)
{
  if (method == Method::automatic)
    choose();
  if (method == Method::direct)
    return solve_directly(systems, reduction);

  const Progress progress = solve_by_multigrid(systems, reduction);
  if (progress.converged)
    return progress.iterations;
  if (!may_choose || !factors_fit())
    throw LinearSolveError(fmt::format("Multigrid has not converged in {} iterations{}", progress.iterations,
                                       may_choose ? ", and the direct solver would not fit in memory. Use more nodes, "
                                                    "or a mesh whose cells are less stretched."
                                                  : ". Set \"Linear solver = auto\"."));
  multigrid.reset();
  method     = Method::direct;
  is_current = false;
  return progress.iterations + solve_directly(systems, reduction);
}

void AutomaticSolver::choose()
{
  direct_cost               = factors.emplace().predict(matrix->blocks());
  multigrid_cost            = Multigrid::predict(matrix->blocks());
  const double by_multigrid = multigrid_cost.set_up + usual_iterations * multigrid_cost.iteration;
  const bool   is_faster    = direct_cost.factorize + 2 * direct_cost.apply < std::max(by_multigrid, negligible_cycles);
  const bool   is_modest    = direct_cost.bytes < std::max(modest_bytes, 2 * multigrid_cost.matrix_bytes);
  method                    = is_faster && is_modest && factors_fit() ? Method::direct : Method::multigrid;
  if (method == Method::multigrid)
    factors.reset();
}

bool AutomaticSolver::factors_fit() const
{
  if (direct_cost.bytes < multigrid_cost.matrix_bytes)
    return true;
  const Communicator &comm = matrix->layout().communicator();
  return direct_cost.bytes < memory_share * (mpi::min(memory_per_rank(comm), comm) - 2 * multigrid_cost.matrix_bytes);
}

double AutomaticSolver::drift() const
{
  const Vector &now     = matrix->scales();
  double        largest = now.size() == scales_at_set_up.size() ? 0 : 1;
  for (Index i = 0; i < std::min(now.size(), scales_at_set_up.size()); ++i)
    largest = std::max(largest, std::abs(now[i] - scales_at_set_up[i]) / std::max(now[i], scales_at_set_up[i]));
  return mpi::max(largest, matrix->layout().communicator());
}

void AutomaticSolver::note_set_up()
{
  is_current       = true;
  scales_at_set_up = matrix->scales();
}

Progress AutomaticSolver::iterate_all(std::span<const System> systems, const Preconditioner &inverse,
                                      const Stopping &stopping) const
{
  Progress slowest{0, true};
  for (const System &system : systems)
    if (slowest.converged)
      {
        const Progress progress = iterate(*matrix, inverse, system, stopping);
        slowest                 = {std::max(slowest.iterations, progress.iterations), progress.converged};
      }
  return slowest;
}

int AutomaticSolver::solve_directly(std::span<const System> systems, double reduction)
{
  Progress tried;
  if (!is_current)
    {
      if (may_choose && factors && factors->is_ready())
        tried = solve_with_old_factors(systems, reduction);
      if (tried.converged)
        return tried.iterations;
      (factors ? *factors : factors.emplace()).factorize(*matrix);
      note_set_up();
    }
  factors->solve(*matrix, systems, reduction);
  return tried.iterations + 1;
}

/// Spends on one matrix at most what its factorization would cost, and nothing if the outlook is poor.
Progress AutomaticSolver::solve_with_old_factors(std::span<const System> systems, double reduction)
{
  // The first residual takes a round of its own, and the factorization would need a substitution too.
  const double round      = static_cast<double>(systems.size()) * (direct_cost.apply + multigrid_cost.product);
  const double affordable = std::min(50., std::floor((direct_cost.factorize - spent) / round - 0.5));
  const double rate       = std::clamp(drift() / 2, 1e-16, 0.5);
  if (!(std::ceil(std::log(std::max(reduction, 1e-16)) / std::log(rate)) <= affordable))
    return {};

  const Preconditioner inverse = [this](const Vector &residual, bool transposed) {
    Matrix column = residual;
    factors->apply(column, transposed);
    return Vector(column);
  };
  const Progress progress = iterate_all(systems, inverse, {reduction, static_cast<int>(affordable), 1});
  spent += round * (progress.iterations + 1);
  return progress;
}

Progress AutomaticSolver::solve_by_multigrid(std::span<const System> systems, double reduction)
{
  const Preconditioner inverse = [this](const Vector &residual, bool transposed) {
    return multigrid->apply(residual, transposed);
  };
  if (!is_smoother_current)
    {
      matrix->rule_out_obvious_defects();
      (multigrid ? *multigrid : multigrid.emplace()).set_fine_level(*matrix);
      is_smoother_current = true;
    }

  Progress tried;
  if (!is_current)
    {
      if (multigrid->has_coarse_levels_for(*matrix) && drift() < most_coarse_drift)
        tried = iterate_all(systems, inverse, {reduction, 60, 10});
      if (tried.converged)
        return tried;
      multigrid->set_coarse_levels(*matrix);
      note_set_up();
    }

  // Where the direct solver can take over, multigrid gets no longer than that would take.
  const double   most = may_choose && factors_fit() ? direct_cost.factorize / multigrid_cost.iteration : 1000;
  const Progress progress =
      iterate_all(systems, inverse, {reduction, static_cast<int>(std::clamp(most, 100., 1000.)), 50});
  return {tried.iterations + progress.iterations, progress.converged};
}
} // namespace hpgoal
