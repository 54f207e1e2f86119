#include "fixture.h"

#include <hpgoal/mesh/domain/model.h>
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

const std::vector<std::string> device_problems{R"(
subsection Mesh
  set Box         = 0, 0 : 1, 1
  set Coordinates = axisymmetric
end
subsection Equation
  set Diffusion = 2 + u^2; 0.3*u; 0.3*u; 1 + x
  set Source    = 1 + x
end
subsection Boundary bottom
  set Antiperiodic with = top
end
subsection Boundary right
  set Flux = 1 - u^3
end
subsection Goal stored
  set Expression = stored_energy
  set Take       = mean
  set Tolerance  = 1
end
subsection Goal across
  set Expression = flux*u
  set On         = top
  set Tolerance  = 1
end
subsection Method
  set Initial guess = (1 + x)*cos(pi*y)
end
)",
                                               R"(
subsection Mesh
  set File = tests/apps/cases/devices/heating_film.geo
end
subsection Equation
  set Diffusion = 1 + u^2
end
subsection Boundary film
  set Conductance = 3 + u^2
end
subsection Goal inside
  set Expression = u^2
  set On         = film
  set Tolerance  = 1
end
subsection Method
  set Initial guess = 1 + x - y^2
end
)",
                                               R"(
subsection Mesh
  set Box         = 0, -1 : 1, 1
  set Coordinates = axisymmetric
end
subsection Equation
  set Source = 1
end
subsection Boundary default
  set Open = true
end
subsection Goal leaving
  set Expression = flux*y
  set On         = right
  set Tolerance  = 1
end
subsection Goal highest
  set Expression = u^2 + uy
  set Take       = maximum
  set Tolerance  = 1
end
subsection Method
    set Initial guess = 1/(1 + x^2 + y^2)
end
)",
                                               R"(
subsection Mesh
  set File = tests/apps/cases/devices/heating_film.geo
end
subsection Equation
  set Diffusion = 1 + u^2 + 1/(1 + s^2)
  set Velocity  = 1; 2
end
subsection Boundary film
  set Total flux = 3
end
subsection Boundary top
  set Total flux = -1
end
subsection Boundary bottom
  set Value = 1
end
subsection Goal on_conductor
  set Expression = u^2 + x*flux
  set On         = film
  set Tolerance  = 1
end
subsection Goal stored
  set Quantity  = energy
  set Tolerance = 1
end
subsection Goal highest
  set Expression = u + x
  set On         = top
  set Take       = maximum
  set Tolerance  = 1
end
subsection Method
  set Initial guess = 1 + x - y^2
end
)",
                                               R"(
set Physics = magnetostatics
subsection Mesh
  set File        = tests/apps/cases/magnetics/coaxial_coils.geo
  set Scale       = 0.02
  set Coordinates = axisymmetric
end
subsection Region lower
  set Relative permeability = 2; 3
  set Remanence             = y; 1 + x
end
subsection Region upper
  set Relative permeability = 1 + 9/(1 + B^2)
end
subsection Region air
  set Current density = 1e6*x
end
subsection Goal pull
  set Quantity  = force y
  set In        = upper
  set Tolerance = 1
end
subsection Goal stored
  set Quantity  = coenergy
  set Tolerance = 1
end
subsection Goal field
  set Expression = Hx*Hy + H*ux
  set Tolerance  = 1
end
subsection Method
  set Initial guess = x*(1 + y)
end
)"};

template <int dim>
Fixture<dim>::Fixture(const std::string &text, const std::vector<std::string> &overrides,
                      const Communicator &communicator)
    : comm(communicator)
{
  Parameters        parameters;
  const ProblemFile file(parameters);
  settings.declare(parameters);
  parameters.read_bytes(text, "test.prm", overrides);
  stated           = file.problem();
  Model<dim> model = std::get<Model<dim>>(load_model(stated, comm));
  coarse           = std::make_shared<const CoarseMesh<dim>>(std::move(model.mesh));
  problem          = std::make_shared<const BoundProblem>(std::move(model.problem));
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
