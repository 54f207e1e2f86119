#include "fixture.h"

#include <hpgoal/problem/problem_file.h>
#include <unit/refinement.h>

namespace hpgoal::test
{
const std::string smooth_problem = R"(
set Definitions = t = x + 2*y; q = 5*cos(t)^2
subsection Mesh
  set Box = 0, 0 : 1, 1
end
subsection Equation
  set Diffusion = 1 + exp(-s^2)
  set Source    = 5*sin(t)*(1 + (1 - 2*q)*exp(-q))
end
subsection Boundary default
  set Value = sin(t)
end
subsection Goal volume
  set Expression = u
  set Tolerance  = 1
end
subsection Goal energy
  set Expression = mu*s^2
  set Tolerance  = 1
end
)";

const std::string rich_problem = R"(
subsection Mesh
  set Box = 0, 0 : 1, 1
end
subsection Equation
  set Diffusion   = if(x < 0.5, 1, 3)*(1 + 0.2*u^2 + 1/(1 + s^2))
  set Velocity    = 1 + y; -x
  set Reaction    = u^3
  set Source      = 1 + x
  set Flux source = y; if(y < 0.5, x, 0)
end
subsection Boundary left, bottom
  set Value = 1 + x - y^2
end
subsection Boundary right
  set Flux = 1 - u^3
end
subsection Goal energy
  set Expression = mu*s^2 + ux*u
  set Tolerance  = 1
end
subsection Goal stored
  set Expression = stored_energy
  set Tolerance  = 1
end
subsection Goal heat
  set Expression = flux*(1 + y)
  set On         = left, right
  set Tolerance  = 1
end
subsection Goal probe
  set Expression = u*uy
  set At         = 0.5, 0.25
  set Tolerance  = 1
end
subsection Method
  set Initial guess = 1 + x - y^2
end
)";

template <int dim>
Fixture<dim>::Fixture(const std::string &text, const std::vector<std::string> &overrides,
                      const Communicator &communicator)
    : comm(communicator)
{
  Parameters        parameters;
  const ProblemFile file(parameters);
  settings.declare(parameters);
  parameters.read_bytes(text, "test.prm", overrides);
  stated  = file.problem();
  coarse  = std::make_shared<const CoarseMesh<dim>>(std::get<CoarseMesh<dim>>(load_mesh(stated.mesh, comm)));
  problem = std::make_shared<const BoundProblem>(BoundProblem::create(stated, *coarse));
}

template <int dim>
Space<dim> Fixture<dim>::uniform(int refinements, int degree) const
{
  return space_on(refined_uniformly(*coarse, refinements, comm), [&](const CellAddress<dim> &) { return degree; });
}

template <int dim>
Space<dim> Fixture<dim>::irregular() const
{
  const CellChoice<dim> some = [](const CellAddress<dim> &cell) {
    return cell.coarse_cell % 11 == 5 && cell.position[0] == 0;
  };
  return space_on(refined(*coarse, {some, some}, comm), [](const CellAddress<dim> &cell) {
    return 2 + static_cast<int>(cell.coarse_cell + cell.position[1]) % (dim == 2 ? 3 : 2);
  });
}

template <int dim>
Level<dim> Fixture<dim>::solve(const Space<dim> &space) const
{
  return solve_level(problem, Start<dim>{space, space.project(stated.initial_guess)}, settings, {});
}

template struct Fixture<2>;
template struct Fixture<3>;
} // namespace hpgoal::test
