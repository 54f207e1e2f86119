#include <hpgoal/program/run.h>

namespace hpgoal
{
Result solve(const Problem &problem, const Settings &settings, const Destination &destination)
{
  world();
  PhaseTimer::restart();
  return std::get<Result>(run_job(problem, settings, destination, {}));
}

std::string check(const Problem &problem, const Settings &settings)
{
  return std::visit([](const auto &setup) { return setup.summary(); }, set_up(problem, settings));
}
} // namespace hpgoal
