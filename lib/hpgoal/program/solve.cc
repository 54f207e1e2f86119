#include <hpgoal/program/run.h>

namespace hpgoal
{
Result solve(const Problem &problem, const Settings &settings, const Destination &destination)
{
  if (!problem.sweeps.empty())
    throw InputError(problem.sweeps[0].location,
                     "A problem with sweeps needs to be made anew for each point. Call solve_study().");
  world();
  PhaseTimer::restart();
  return std::get<Result>(run_job(problem, settings, destination, {}));
}
} // namespace hpgoal
