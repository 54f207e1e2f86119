#include <hpgoal/linear/automatic_solver.h>
#include <hpgoal/linear/krylov_solver.h>
#include <hpgoal/linear/low_rank_solver.h>

namespace hpgoal
{
std::unique_ptr<LinearSolver> LinearSolver::create(const LinearSettings &settings, const BlockLayout &)
{
  using Method = LinearSettings::Method;
  if (settings.method == Method::bicg || settings.method == Method::gmres)
    return std::make_unique<LowRankSolver>(std::make_unique<KrylovSolver>(settings));
  return std::make_unique<LowRankSolver>(std::make_unique<AutomaticSolver>(settings.method));
}
} // namespace hpgoal
