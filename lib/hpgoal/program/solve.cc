#include <hpgoal/geometry/gmsh/cad_file.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/loop/method_choice.h>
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

std::string check(const Problem &problem, const Settings &settings)
{
  Problem harmless = problem;
  if (harmless.mesh.commands == MeshSource::Commands::run)
    harmless.mesh.commands = MeshSource::Commands::skip;
  try
    {
      const AnySetup setup = set_up(harmless, settings);
      return std::visit([](const auto &of_dim) { return of_dim.summary(); }, setup) +
             (reading::is_cad_file(problem.mesh.file) ? list_of_parts(*std::get<Setup<3>>(setup).coarse) : "");
    }
  catch (const MeshNeedsCommands &error)
    {
      return std::string("Its mesh was not checked, since the script fails without its shell commands. ") +
             error.what();
    }
  catch (const UnknownName &error)
    {
      // The list is needed most by those who do not know the numbers yet.
      if (!reading::is_cad_file(problem.mesh.file))
        throw;
      const AnyCoarseMesh mesh = load_mesh(problem.mesh, world(), {}, {Tetrahedra::kept, suited_shape_accuracy({})});
      throw InputError({}, error.what() + list_of_parts(std::get<CoarseMesh<3>>(mesh)));
    }
}
} // namespace hpgoal
