#include <hpgoal/forms/floating.h>

#include <hpgoal/forms/goal_form.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/program/study/moving_jumps.h>
#include <hpgoal/program/study/varied_level.h>
#include <hpgoal/space/physical_view.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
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
  find_peaks();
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

// Among peaks of about one height, such as all around a circle, the adjoint belongs to one.
template <int dim>
void VariedLevel<dim>::find_peaks()
{
  const Forms forms = forms_on(level.forms->discretization);
  for (std::size_t g = 0; g < setup.problem->targets.size(); ++g)
    if (const BoundProblem::Target &target = setup.problem->targets[g];
        target.is_extremum() &&
        std::ranges::all_of(target.expressions, [](const Function &f) { return !f || f->switches().empty(); }))
      {
        const std::vector<GoalPeak> found = PeakFinder(forms, g).find(solution_field(forms, level.reference.u)).peaks;
        peaks[g] = highest_peak(found, comm).first == comm.rank() ? std::optional(found.at(0)) : std::nullopt;
      }
}

template <int dim>
Forms VariedLevel<dim>::forms_on(const Discretization &on) const
{
  return {on, level.forms->penalty, level.enriched.layout,
          setup.settings.forms.symmetry_term == FormSettings::SymmetryTerm::secant};
}

template <int dim>
double VariedLevel<dim>::goal_value(const Forms &forms, std::size_t goal) const
{
  if (!peaks.contains(goal))
    return evaluate_goal(forms, goal, level.reference.u, GoalSlope::none).value;
  const Field u      = solution_field(forms, level.reference.u);
  double      height = 0;
  comm.together([&] {
    if (const std::optional<GoalPeak> &peak = peaks.at(goal))
      height = PeakFinder(forms, goal).height_in_place_of(*peak, u);
  });
  return forms.problem().targets[goal].sense() * mpi::sum(height, comm);
}

template <int dim>
std::vector<double> VariedLevel<dim>::lagrangians(const Problem &varied, Integration::Family rules)
{
  const bool                                has_moved = moves_with(varied);
  const std::shared_ptr<const BoundProblem> bound     = bind(varied, has_moved);
  const BlockLayout                        &layout    = *level.enriched.layout;
  std::shared_ptr<const Mesh<dim>>          mesh      = level.space.mesh;
  Discretization                           &solved    = level.forms->discretization;

  // The rules are those of the solved problem, whose points are left to goal_points_on().
  std::optional<Discretization> moved;
  if (has_moved || rules != Integration::Family::gauss)
    {
      if (has_moved)
        mesh = std::make_shared<const Mesh<dim>>(
            std::make_shared<const CoarseMesh<dim>>(of_level.moved_to(varied.mesh)), mesh->shared_triangulation());
      Space<dim> space       = level.enriched;
      space.mesh             = mesh;
      BoundProblem pointless = *setup.problem;
      for (BoundProblem::Target &target : pointless.targets)
        std::tie(target.goal.at, target.body) = std::pair(std::vector<double>(), std::nullopt);
      moved = Discretization::create(std::make_shared<const BoundProblem>(std::move(pointless)), space, rules);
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
  follow_jumps_of_laws(on);
  const Field u(layout, level.reference.u);
  comm.together([&] { refuse_moving_diffusion(*setup.problem, solved, on, u); });

  const Forms         forms    = forms_on(on);
  const Vector        residual = forms.residual(level.reference.u);
  std::vector<double> values(bound->targets.size());
  for (std::size_t g = 0; g < values.size(); ++g)
    values[g] = goal_value(forms, g) - layout.dofs().dot(residual, level.forms->adjoints[g]);
  return values;
}

template class VariedLevel<2>;
template class VariedLevel<3>;
} // namespace hpgoal
