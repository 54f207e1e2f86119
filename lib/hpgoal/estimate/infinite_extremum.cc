#include <hpgoal/base/place.h>
#include <hpgoal/estimate/corner_data.h>
#include <hpgoal/estimate/corners.h>
#include <hpgoal/estimate/infinite_extremum.h>
#include <hpgoal/problem/integrand.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The exponent of a corner is known only to about a hundredth, and so is a direction there.
constexpr double surely_below_one = 0.985, error_of_direction = 0.01;

/// Both senses of each axis, as rows.
Columns axes(int dim)
{
  Columns rows = Columns::Zero(2 * Index{dim}, dim);
  for (int k = 0; k < 2 * dim; ++k)
    rows(k, k / 2) = k % 2 == 0 ? 1 : -1;
  return rows;
}

/// A goal's expression next to a corner, under ever steeper gradients.
template <int dim>
struct SteepGoal
{
  /// For a gradient in the direction of each row, what the goal gains as that becomes huge, or 0 if it levels off or
  /// falls.
  Column gains(const Columns &directions) const
  {
    const unsigned  region  = mesh.cells[wedge.cell].label;
    const Function &law     = problem.materials[region].diffusion;
    const Columns   x       = repeated_point(place_of_wedge(mesh, wedge, 1e-6), directions.rows());
    const Columns   normals = repeated_point(normal, directions.rows());
    const auto      heights = [&](double steepness) -> Column {
      Columns jet        = Columns::Ones(directions.rows(), 1 + dim);
      jet.rightCols(dim) = steepness * directions;
      const State  state(x, jet, &normals);
      const Column outward = Flux(state, law, 0).along(normals);
      return target.sense() * Integrand(target.expression_in(region), law, state, 0, &outward).value();
    };
    try
      {
        const Column low = heights(1e10), middle = heights(1e20), high = heights(1e30);
        return (middle > low && high - middle > (middle - low) / 2).select(high - middle, 0);
      }
    catch (const SolveError &)
      {
        return Column::Constant(directions.rows(), INFINITY);
      }
  }

  bool grows_in_some_direction() const { return (gains(axes(dim)) > 0).any(); }

  /// Not if the error of the direction alone could cause that.
  bool grows_toward(const Point<dim> &direction) const
  {
    const double own = gains(repeated_point(direction))[0];
    return own > 0 && own >= gains(repeated_point(direction, 2 * dim) + error_of_direction * axes(dim)).maxCoeff() / 2;
  }

  const BoundProblem::Target &target;
  const CoarseMesh<dim>      &mesh;
  const BoundProblem         &problem;
  const Wedge                &wedge;
  Point<dim>                  normal;
};

bool sees_gradient_on(const BoundProblem::Target &target, const BoundProblem &problem, unsigned label, unsigned region)
{
  // Where a flux is given, the goal sees that.
  return target.covers(label, region, label == 0 ? 1 : 2) &&
         (problem.conditions[label].value || target.by_sides[label] ||
          depends_on_gradient(target.expression_in(region), problem.materials[region].diffusion));
}

/// Whether the goal is infinite at a corner where the gradient is, in unknown directions.
template <int dim>
bool follows_any_gradient(const BoundProblem::Target &target, const CoarseMesh<dim> &mesh, const BoundProblem &problem,
                          const Fan &fan)
{
  Point<dim> diagonal;
  diagonal.fill(1 / std::sqrt(dim));
  return std::ranges::any_of(fan.wedges, [&](const Wedge &wedge) {
    const typename CoarseMesh<dim>::Cell &cell = mesh.cells[wedge.cell];
    const std::array<int, 2> faces             = mesh.simplices && wedge.faces[1] == 3 ? std::array{0, 1} : wedge.faces;
    const auto               is_seen           = [&](int face) {
      return sees_gradient_on(target, problem, cell.face_labels[face], cell.label);
    };
    return (target.covers(cell.label) || std::ranges::any_of(faces, is_seen)) &&
           SteepGoal<dim>{target, mesh, problem, wedge, diagonal}.grows_in_some_direction();
  });
}

/// The same for a fan with sides, where the direction is known.
template <int dim>
bool follows_gradient(const BoundProblem::Target &target, const CoarseMesh<dim> &mesh, const BoundProblem &problem,
                      const Fan &fan, const Point<dim> &direction)
{
  return std::ranges::any_of(std::array{0, 1}, [&](int side) {
    const Wedge   &wedge  = side == 0 ? fan.wedges.front() : fan.wedges.back();
    const unsigned region = mesh.cells[wedge.cell].label;
    return (target.covers(region) || sees_gradient_on(target, problem, (*fan.sides)[side], region)) &&
           SteepGoal<dim>{target, mesh, problem, wedge, side_of(mesh, fan, side).outward}.grows_toward(direction);
  });
}

bool is_extremum_of_gradient(const BoundProblem::Target &target, const BoundProblem &problem)
{
  for (unsigned region = 0; target.is_extremum() && region < problem.materials.size(); ++region)
    if (target.uses_flux() || depends_on_gradient(target.expression_in(region), problem.materials[region].diffusion))
      return true;
  return false;
}
} // namespace

template <int dim>
void refuse_infinite_extrema(const CoarseMesh<dim> &mesh, const BoundProblem &problem)
{
  for (const BoundProblem::Target &target : problem.targets)
    if (is_extremum_of_gradient(target, problem))
      for_each_fan<dim>(mesh, problem, {}, [&](const CornerEnds &, const Fan &fan) {
        const auto refuse = [&](std::string_view cause, std::string_view remedy) {
          throw InputError(target.goal.location,
                           fmt::format("Goal {} has no {}: the gradient is infinite at the {} {}, {}. {}, or keep away "
                                       "from it with \"In\" or \"On\".",
                                       target.goal.name, target.sense() > 0 ? "maximum" : "minimum",
                                       dim == 2 ? "corner" : "edge through",
                                       place_text(place_of_wedge(mesh, fan.wedges.front(), 0), problem.diameter), cause,
                                       remedy));
        };
        const double lambda = strength_of(fan, mesh, problem).lambda;
        if (std::isinf(lambda))
          return;
        if (has_jump_of_value(fan, mesh, problem) && follows_any_gradient(target, mesh, problem, fan))
          refuse("where the boundary value jumps", "Leave a gap there");
        if (lambda < surely_below_one && follows_any_gradient(target, mesh, problem, fan))
          refuse(fmt::format("toward which it grows as r^{:.2g}", lambda - 1), "Round it off");
        const auto follows = [&](const Point<dim> &direction) {
          return follows_gradient<dim>(target, mesh, problem, fan, direction);
        };
        if (const std::vector<Point<dim>> directions = directions_of_logarithm<dim>(fan, mesh, problem);
            !directions.empty() && std::ranges::all_of(directions, follows))
          refuse("toward which it grows as log r, since the boundary conditions on its two sides do not fit together",
                 "Let them change gradually there");
      });
}

template void refuse_infinite_extrema(const CoarseMesh<2> &, const BoundProblem &);
template void refuse_infinite_extrema(const CoarseMesh<3> &, const BoundProblem &);
} // namespace hpgoal
