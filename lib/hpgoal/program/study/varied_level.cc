#include <hpgoal/base/place.h>
#include <hpgoal/forms/goal_form.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/program/study/varied_level.h>
#include <hpgoal/space/physical_view.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A switch counts as 0 within this share of the model's size, times its slope.
constexpr double at_switch_within = 1e-10;

bool needs_sizes(const Problem &problem)
{
  return !problem.coils.empty() || std::ranges::count(problem.goals, Goal::Take::mean, &Goal::take) > 0;
}
} // namespace

template <int dim>
VariedLevel<dim>::VariedLevel(const Problem &stated, const Setup<dim> &of_run, const Level<dim> &solved)
    : problem(stated), setup(of_run), level(solved), comm(level.space.mesh->communicator()),
      goal_points(level.forms->discretization.goal_points),
      of_level(level.space.mesh->coarse(), problem.mesh, *setup.problem, comm),
      of_drawn(std::get<CoarseMesh<dim>>(setup.drawn->value()), problem.mesh, *setup.problem, comm)
{
}

template <int dim>
std::shared_ptr<const BoundProblem> VariedLevel<dim>::bind(const Problem &varied, bool has_moved)
{
  AnyCoarseMesh drawn = has_moved && needs_sizes(problem) ? of_drawn.moved_to(varied.mesh) : setup.drawn->value();
  BoundProblem  bound = std::get<Model<dim>>(model_on(varied, std::move(drawn))).problem;
  if (bound.floating_volume.has_value() != setup.problem->floating_volume.has_value())
    throw InputError({}, "It decides whether anything fixes the level of u.");
  if (bound.materials.size() != setup.problem->materials.size() ||
      !std::ranges::equal(bound.targets, setup.problem->targets, {}, &BoundProblem::Target::in,
                          &BoundProblem::Target::in))
    throw InputError(
        {}, "It decides which regions a goal is taken in, such as what counts as air. Start from another value.");
  return std::make_shared<const BoundProblem>(std::move(bound));
}

template <int dim>
std::vector<std::vector<Points>> VariedLevel<dim>::goal_points_on(const Mesh<dim>    &mesh,
                                                                  const BoundProblem &bound) const
{
  std::vector<std::vector<Points>> all = goal_points;
  for (std::size_t g = 0; g < all.size(); ++g)
    for (Points &point : all[g])
      {
        Point<dim> x;
        std::copy_n(bound.targets[g].goal.at.begin(), dim, x.begin());
        const CellAddress<dim>          address   = mesh.address(point.cell);
        const std::optional<Point<dim>> reference = mesh.coarse().cells[address.coarse_cell].map.invert(x);
        if (!reference)
          throw InputError({}, fmt::format("The point of Goal {} leaves its cell.", bound.targets[g].goal.name));

        // The cell's polynomial goes on smoothly a little beyond it.
        Axes axes;
        for (int d = 0; d < dim; ++d)
          axes[d].start = (*reference)[d] / address.size() - address.position[d];
        const Column weight = point.weights;
        Columns      place  = point.x;
        for (int d = 0; d < dim; ++d)
          place(0, d) += x[d] - setup.problem->targets[g].goal.at[d];
        point                            = physical_points(mesh, point.cell, axes);
        std::tie(point.x, point.weights) = std::pair(place, weight);
      }
  return all;
}

// No rule follows a jump of the diffusion through a cell, so a small move of it would go unseen.
template <int dim>
void VariedLevel<dim>::refuse_moving_jumps(const Discretization &varied) const
{
  const Integration &before = level.forms->discretization.integration;
  const auto         check  = [&](const Points &old_points, const Points &points, const Points &cell) {
    const Function &old_law = setup.problem->materials[points.label].diffusion,
                   &law     = varied.material(points).diffusion;
    for (std::size_t k = 0; k < law->switches().size() && law->switches().size() == old_law->switches().size(); ++k)
      if (const Function &old_switch = old_law->switches()[k]; !old_switch.depends_on_state())
        {
          const Column old = values_at(old_switch, old_points.x), in_cell = values_at(old_switch, cell.x);
          const double width = (cell.x.colwise().maxCoeff() - cell.x.colwise().minCoeff()).maxCoeff();
          const double zero =
              at_switch_within * setup.problem->diameter * (in_cell.maxCoeff() - in_cell.minCoeff()) / width;
          if (old.minCoeff() <= zero && old.maxCoeff() >= -zero &&
              (values_at(law->switches()[k], points.x) - old).abs().minCoeff() > zero)
            throw InputError(
                         law.location(),
                         fmt::format(
                             "It moves a jump or a kink of the Diffusion through the mesh at {}. Draw that line in a .geo file.",
                             place_text(points.x.row(0), setup.problem->diameter)));
        }
  };
  comm.together([&] {
    for (std::size_t c = 0; c < before.cells.size(); ++c)
      check(before.cells[c], varied.integration.cells[c], before.cells[c]);
    for (std::size_t f = 0; f < before.faces.size(); ++f)
      if (const Points &side = before.faces[f].sides[0];
          side.cell < std::ssize(before.cells) && side.size() == varied.integration.faces[f].sides[0].size())
        check(side, varied.integration.faces[f].sides[0], before.cells[side.cell]);
  });
}

template <int dim>
std::vector<double> VariedLevel<dim>::lagrangians(const Problem &varied)
{
  const bool                                has_moved = !are_same_mesh(varied.mesh, problem.mesh);
  const std::shared_ptr<const BoundProblem> bound     = bind(varied, has_moved);
  const BlockLayout                        &layout    = *level.enriched.layout;
  std::shared_ptr<const Mesh<dim>>          mesh      = level.space.mesh;
  Discretization                           &solved    = level.forms->discretization;

  // The rules are those of the solved problem, whose points are left to goal_points_on().
  std::optional<Discretization> moved;
  if (has_moved)
    {
      mesh = std::make_shared<const Mesh<dim>>(std::make_shared<const CoarseMesh<dim>>(of_level.moved_to(varied.mesh)),
                                               mesh->shared_triangulation());
      Space<dim> space       = level.enriched;
      space.mesh             = mesh;
      BoundProblem pointless = *setup.problem;
      for (BoundProblem::Target &target : pointless.targets)
        std::tie(target.goal.at, target.body) = std::pair(std::vector<double>(), std::nullopt);
      moved                = Discretization::create(std::make_shared<const BoundProblem>(std::move(pointless)), space,
                                                    Integration::Family::gauss);
      moved->stress_layers = solved.stress_layers;
    }
  Discretization &on = moved ? *moved : solved;
  on.change_problem(bound, comm);
  const bool has_same_points = std::ranges::equal(bound->targets, setup.problem->targets,
                                                  [](const auto &a, const auto &b) { return a.goal.at == b.goal.at; });
  comm.together([&] { on.goal_points = has_moved || !has_same_points ? goal_points_on(*mesh, *bound) : goal_points; });
  if constexpr (dim == 2)
    for (std::size_t g = 0; g < on.stress_layers.size(); ++g)
      if (std::optional<StressLayer> &layer = on.stress_layers[g])
        layer->carry_over(mesh, *bound, bound->targets[g]);
  refuse_moving_jumps(on);

  const Forms         forms{on, level.forms->penalty, level.enriched.layout,
                    setup.settings.forms.symmetry_term == FormSettings::SymmetryTerm::secant};
  const Vector        residual = forms.residual(level.reference.u);
  std::vector<double> values(bound->targets.size());
  for (std::size_t g = 0; g < values.size(); ++g)
    values[g] = evaluate_goal(forms, g, level.reference.u, GoalSlope::none).value -
                layout.dofs().dot(residual, level.forms->adjoints[g]);
  return values;
}

template class VariedLevel<2>;
template class VariedLevel<3>;
} // namespace hpgoal
