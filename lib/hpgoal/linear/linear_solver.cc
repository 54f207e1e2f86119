#include <hpgoal/linear/automatic_solver.h>
#include <hpgoal/linear/iterative/ilu_solver.h>

namespace hpgoal
{
std::unique_ptr<LinearSolver> LinearSolver::create(const LinearSettings &settings, const BlockLayout &)
{
  using Method = LinearSettings::Method;
  if (settings.method == Method::bicg || settings.method == Method::gmres)
    return std::make_unique<IluSolver>(settings.method);
  return std::make_unique<AutomaticSolver>(settings.method);
}
} // namespace hpgoal
