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
  Problem harmless = problem;
  if (harmless.mesh.commands == MeshSource::Commands::run)
    harmless.mesh.commands = MeshSource::Commands::skip;
  try
    {
      return std::visit([](const auto &setup) { return setup.summary(); }, set_up(harmless, settings));
    }
  catch (const MeshNeedsCommands &error)
    {
      return std::string("Its mesh was not checked, since the script fails without its shell commands. ") +
             error.what();
    }
}
} // namespace hpgoal
