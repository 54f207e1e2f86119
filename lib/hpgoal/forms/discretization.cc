#include <hpgoal/base/phases.h>
#include <hpgoal/forms/discretization.h>
#include <hpgoal/problem/state.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
Column normal_part(const std::vector<Function> &field, const Points &side)
{
  return field.empty() ? Column() : row_products(values_at(field, side.x), 0, side.normal);
}

void evaluate_data(Discretization &on)
{
  on.cells.reserve(on.integration.cells.size());
  for (const Points &cell : on.integration.cells)
    {
      const Material &material = on.material(cell);
      on.cells.push_back({material.source ? values_at(material.source, cell.x) : Column(),
                          values_at(material.velocity, cell.x), values_at(material.flux_source, cell.x)});
    }

  on.faces.reserve(on.integration.faces.size());
  for (const FacePoints &face : on.integration.faces)
    {
      Discretization::FaceData &data = on.faces.emplace_back();
      for (int s = 0; s < face.n_sides; ++s)
        {
          data.velocity[s]    = normal_part(on.material(face.sides[s]).velocity, face.sides[s]);
          data.flux_source[s] = normal_part(on.material(face.sides[s]).flux_source, face.sides[s]);
        }
      if (const Function &value = on.problem->conditions[face.label].value; value && face.n_sides == 1)
        data.value = values_at(value, face.x, &face.sides[0].normal);
    }
}
} // namespace

template <int dim>
std::vector<std::vector<Points>> locate_goals(const BoundProblem &problem, const Mesh<dim> &mesh)
{
  std::vector<std::vector<Points>> located(problem.targets.size());
  for (std::size_t g = 0; g < located.size(); ++g)
    if (const Goal &goal = problem.targets[g].goal; !goal.at.empty())
      {
        Point<dim> x;
        std::copy_n(goal.at.begin(), dim, x.begin());
        located[g] = points_at<dim>(mesh, x);
        if (!mpi::logical_or(!located[g].empty(), mesh.communicator()))
          throw InputError(goal.location,
                           fmt::format("The point ({}) of goal {} is outside the mesh. Move it inside, or onto the "
                                       "boundary with all its digits.",
                                       fmt::join(goal.at, ", "), goal.name));
      }
  return located;
}

template <int dim>
Discretization Discretization::create(std::shared_ptr<const BoundProblem> problem, const Space<dim> &space,
                                      Integration::Family family)
{
  const PhaseTimer timer(Phase::set_up);
  Discretization   result{problem,
                        Integration::create(space, family, [&](unsigned l) { return problem->conditions[l].slit; })};
  result.goal_points = locate_goals(*problem, *space.mesh);
  space.layout->communicator().together([&] { evaluate_data(result); });
  return result;
}

template std::vector<std::vector<Points>> locate_goals(const BoundProblem &, const Mesh<2> &);
template std::vector<std::vector<Points>> locate_goals(const BoundProblem &, const Mesh<3> &);
template Discretization                   Discretization::create(std::shared_ptr<const BoundProblem>, const Space<2> &,
                                                                 Integration::Family);
template Discretization                   Discretization::create(std::shared_ptr<const BoundProblem>, const Space<3> &,
                                                                 Integration::Family);
} // namespace hpgoal
