#include <hpgoal/base/phases.h>
#include <hpgoal/forms/discretization.h>
#include <hpgoal/problem/state.h>
#include <hpgoal/space/physical_view.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
Column normal_part(const std::vector<Function> &field, const Points &side, const QuadratureLattice &lattice = {})
{
  return field.empty() ? Column() : row_products(values_at(field, side.x, lattice), 0, side.normal);
}

/// Tells where a law jumps inside a cell or face. A step in u may lie anywhere. A jump of the diffusion in space is
/// left to the plain rule: its error is that of the kink in u, which no quadrature removes.
class LawJumps
{
public:
  explicit LawJumps(const BoundProblem &bound) : problem(bound)
  {
    for (const Material &material : problem.materials)
      steps.push_back({has_step_in_u(material.diffusion), has_step_in_u(material.reaction)});
    for (const BoundProblem::Condition &condition : problem.conditions)
      flux_steps.push_back(has_step_in_u(condition.flux) || has_step_in_u(condition.conductance));
  }

  bool operator()(const Points &points, std::optional<unsigned> boundary) const
  {
    const Material &material = problem.materials[points.label];
    if (steps[points.label].of_diffusion)
      return true;
    if (boundary)
      return flux_steps[*boundary] || jumps_in_space(problem.conditions[*boundary].flux, points) ||
             jumps_in_space(problem.conditions[*boundary].conductance, points);
    return points.face < 0 && (steps[points.label].of_reaction || jumps_in_space(material.reaction, points));
  }

private:
  static bool jumps_in_space(const Function &law, const Points &points)
  {
    // A switch that depends on the solution is constant at this state, and so cuts nothing.
    return law && !law->switches().empty() &&
           thinnest_piece(law,
                          State(points.x, Columns::Zero(points.size(), 1 + points.dim()),
                                points.face >= 0 ? &points.normal : nullptr)
                              .batch(),
                          points.lattice());
  }

  struct Steps
  {
    bool of_diffusion = false, of_reaction = false;
  };
  const BoundProblem &problem;
  std::vector<Steps>  steps;
  std::vector<bool>   flux_steps;
};

void evaluate_data(Discretization &on)
{
  on.cells.reserve(on.integration.cells.size());
  for (const Points &cell : on.integration.cells)
    {
      const Material &material = on.material(cell);
      on.cells.push_back({material.source ? values_at(material.source, cell.x, nullptr, cell.lattice()) : Column(),
                          values_at(material.velocity, cell.x),
                          values_at(material.flux_source, cell.x, cell.lattice())});
    }

  on.faces.reserve(on.integration.faces.size());
  for (const FacePoints &face : on.integration.faces)
    {
      Discretization::FaceData &data = on.faces.emplace_back();
      for (int s = 0; s < face.n_sides; ++s)
        {
          data.velocity[s] = normal_part(on.material(face.sides[s]).velocity, face.sides[s]);
          data.flux_source[s] =
              normal_part(on.material(face.sides[s]).flux_source, face.sides[s], face.sides[s].lattice());
        }
      if (const Function &value = on.problem->conditions[face.label].value; value && face.n_sides == 1)
        data.value = values_at(value, face.x, &face.sides[0].normal, face.sides[0].lattice());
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
  const PhaseTimer         timer(Phase::set_up);
  const Integration::Needs needs{[&](unsigned label) { return problem->conditions[label].is_slit(); },
                                 [&](unsigned label) { return problem->conditions[label].is_continuous(); },
                                 LawJumps(*problem)};
  Discretization           result{problem, Integration::create(space, family, needs)};
  result.goal_points   = locate_goals(*problem, *space.mesh);
  result.stress_layers = stress_layers_of(*problem, space.mesh);
  if (problem->level)
    {
      Point<dim> x;
      std::copy_n(problem->level->at.begin(), dim, x.begin());
      result.level_points = points_at<dim>(*space.mesh, x);
      if (!mpi::logical_or(!result.level_points.empty(), space.mesh->communicator()))
        throw InputError(problem->level->location, "The point that sets the level of u is outside the mesh.");
    }
  for (const BoundProblem::Target &target : problem->targets)
    result.search_places.push_back(target.is_extremum() ? find_search_places(*space.mesh, *problem, target)
                                                        : std::vector<SearchPlace>());
  result.points_anywhere = [mesh = space.mesh](int cell, const Axes &axes, int face) {
    return physical_points(*mesh, cell, axes, face);
  };
  space.layout->communicator().together([&] { evaluate_data(result); });
  return result;
}

void Discretization::change_problem(std::shared_ptr<const BoundProblem> changed, const Communicator &communicator)
{
  problem = std::move(changed);
  cells.clear();
  faces.clear();
  communicator.together([&] { evaluate_data(*this); });
}

template std::vector<std::vector<Points>> locate_goals(const BoundProblem &, const Mesh<2> &);
template std::vector<std::vector<Points>> locate_goals(const BoundProblem &, const Mesh<3> &);
template Discretization                   Discretization::create(std::shared_ptr<const BoundProblem>, const Space<2> &,
                                                                 Integration::Family);
template Discretization                   Discretization::create(std::shared_ptr<const BoundProblem>, const Space<3> &,
                                                                 Integration::Family);
} // namespace hpgoal
