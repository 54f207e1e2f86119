#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/problem/multiple.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using Target = BoundProblem::Target;

template <int dim>
void bind_faces(const Binder<dim> &binder, Target &target)
{
  const Goal &goal = target.goal;
  target.on = target.on_interior = binder.boundaries.select(goal.on, "On =");
  target.from =
      goal.in.list.empty() ? std::vector(binder.bound.materials.size(), true) : binder.regions.select(goal.in, "In =");

  const bool needs_flux = goal.expression->depends_on(Variable::flux);
  for (unsigned label = 0; label < target.on.size(); ++label)
    {
      BoundProblem::Condition &condition = binder.bound.conditions[label];
      const bool               is_joined = condition.is_open || condition.is_periodic;
      target.on[label] = target.on[label] || (!binder.is_named[label] && binder.boundaries.has_default(goal.on));
      target.on_interior[label] = target.on_interior[label] || (condition.is_open && target.on[label]);
      target.by_sides.push_back(is_joined || !goal.in.list.empty());

      const bool is_inside = target.on_interior[label] && binder.adjacency.has_interior[label] && !condition.is_slit();
      // The fluxes into the two sides of a film add up to its source.
      if (is_inside && !target.by_sides[label] &&
          (depends_on_normal(goal.expression) || (needs_flux && !(condition.is_inside && condition.flux))))
        refuse_goal(goal, goal.on.location,
                    fmt::format("needs an outward normal, but {} has faces inside the domain. Set \"In\" to the region "
                                "on the side that you mean.",
                                binder.boundaries.describe(label)));
      if (needs_flux && !target.is_extremum() && target.on_interior[label] && target.by_sides[label] &&
          (is_inside || is_joined))
        condition.keeps_jump = true;
    }

  // A periodic face has two labels.
  for (const BoundProblem::PeriodicPair &pair : binder.bound.periodic_pairs)
    {
      std::vector<BoundProblem::Condition *> joined;
      for (unsigned label = 0; label < target.on.size(); ++label)
        if (pair.first[label] || pair.second[label])
          joined.push_back(&binder.bound.conditions[label]);
      if (std::ranges::any_of(joined, &BoundProblem::Condition::keeps_jump))
        for (BoundProblem::Condition *condition : joined)
          condition->keeps_jump = true;
    }
}

/// The size of what a goal is taken over, and what the errors of the shape may add to it.
struct Coverage
{
  double size = 0, error = 0;
  /// By region label.
  std::set<unsigned> regions;
};

template <int dim>
Coverage coverage_of(const Binder<dim> &binder, const Target &target, bool needs_size)
{
  const CoarseMesh<dim> &mesh    = binder.mesh;
  const auto             size_of = [&](const CellMap<dim> &map, int face) {
    return needs_size ? extent_of(map, face).size_in_space(mesh.domain.is_axisymmetric) : 0;
  };
  Coverage coverage;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      const typename CoarseMesh<dim>::Cell &cell = mesh.cells[c];
      if (target.covers(cell.label))
        {
          coverage.regions.insert(cell.label);
          coverage.size += size_of(cell.map, -1);
        }
      for (int f = 0; f < 2 * dim; ++f)
        {
          if (!mesh.has_face(f))
            continue;
          const unsigned label   = cell.face_labels[f];
          const int      n_sides = binder.adjacency.beyond({c, f}) && !binder.bound.conditions[label].is_slit() ? 2 : 1;
          if (target.covers(cell.label) && cell.shape_errors[f] > 0)
            coverage.error += cell.shape_errors[f] * size_of(cell.map, f);
          if (!target.covers(label, cell.label, n_sides))
            continue;
          const double size = size_of(cell.map, f) / (target.by_sides[label] ? 1 : n_sides);
          coverage.regions.insert(cell.label);
          coverage.size += size;
          // A face that moves by d grows by the share d / radius, and is shorter than its radius.
          if (needs_size && cell.shape_errors[f] > 0)
            coverage.error += size * cell.shape_errors[f] / std::pow(extent_of(cell.map, f, 3).measure, 1. / (dim - 1));
        }
    }
  return coverage;
}

void check_use_of_matrix(const Target &target, unsigned region, const Function &law)
{
  const Goal     &goal       = target.goal;
  const Function &expression = target.expression_in(region);
  if (expression->depends_on(Variable::stored_energy) && law->depends_on(Variable::s))
    refuse_goal(goal, goal.location, "uses stored_energy, but a matrix that depends on s has no energy.");
  if (expression->depends_on(Variable::mu))
    refuse_goal(goal, goal.location,
                "uses mu where the Diffusion is a matrix. Use flux on a boundary, 2*stored_energy for mu*s^2, or the "
                "entries themselves.");
}

template <int dim>
bool may_touch(const CellMap<dim> &map, const std::vector<double> &at)
{
  Point<dim> x;
  std::copy_n(at.begin(), dim, x.begin());
  const std::optional<Point<dim>> reference = map.invert(x);
  return reference && std::ranges::all_of(*reference, [](double t) { return std::abs(t - 0.5) < 0.5 + 1e-9; });
}

template <int dim>
void bind_expressions(const Binder<dim> &binder, Target &target)
{
  const Goal                &goal = target.goal;
  std::vector<const Names *> names;
  for (const Goal::Override &own : goal.overrides)
    names.push_back(&own.regions);
  for (const int owner : binder.regions.assign(names, "Region"))
    check_dimension(target.expressions.emplace_back(owner >= 0 ? goal.overrides[owner].expression : goal.expression),
                    dim);
}

template <int dim>
Target target_of(const Binder<dim> &binder, const Goal &goal)
{
  const BoundProblem &bound = binder.bound;
  Target              target{goal};
  if (goal.quantity == Goal::Quantity::none)
    bind_expressions(binder, target);

  if (!goal.at.empty())
    {
      if (static_cast<int>(goal.at.size()) != dim)
        refuse_goal(
            goal, goal.location,
            fmt::format("has a point with {} coordinates, but the mesh has {} dimensions.", goal.at.size(), dim));
      for (const typename CoarseMesh<dim>::Cell &cell : binder.mesh.cells)
        if (const Function &law = bound.materials[cell.label].diffusion; is_matrix(law) && may_touch(cell.map, goal.at))
          check_use_of_matrix(target, cell.label, law);
      return target;
    }

  if (goal.quantity != Goal::Quantity::none)
    binder.bind_quantity(target);
  else if (!goal.on.list.empty())
    bind_faces(binder, target);
  else
    target.in =
        goal.in.list.empty() ? std::vector(bound.materials.size(), true) : binder.regions.select(goal.in, "In =");

  const bool     is_mean  = goal.take == Goal::Take::mean;
  const Coverage coverage = coverage_of(binder, target, is_mean);
  if (coverage.regions.empty() && !goal.on.list.empty())
    refuse_goal(goal, goal.on.location,
                goal.in.list.empty()
                    ? "has no faces to integrate on. \"default\" means the outer faces that no other "
                      "Boundary section names."
                    : "has no faces to integrate on: those of \"On\" do not touch the regions of \"In\".");
  for (const unsigned label : coverage.regions)
    if (is_matrix(bound.materials[label].diffusion))
      check_use_of_matrix(target, label, bound.materials[label].diffusion);

  if (is_mean && !(coverage.size > 0))
    refuse_goal(goal, goal.location, "takes a mean over the axis, which has no area. Use \"At\", or a maximum.");
  if (is_mean)
    target.error_of_size = coverage.error / coverage.size;
  if (!target.is_extremum())
    for (Function &expression : target.expressions)
      expression = multiple_of(expression, is_mean ? 1 / coverage.size : binder.problem.mesh.depth);
  return target;
}
} // namespace

template <int dim>
void Binder<dim>::bind_goals()
{
  if (problem.goals.empty())
    throw InputError(bound.location, "The problem has no goal. Add a Goal section.");
  bound.goals = problem.goals;
  for (const Goal &goal : problem.goals)
    if (!goal.formula)
      bound.targets.push_back(target_of(*this, goal));
}

template void Binder<2>::bind_goals();
template void Binder<3>::bind_goals();
} // namespace hpgoal
