#include <hpgoal/base/place.h>
#include <hpgoal/estimate/corners.h>
#include <hpgoal/estimate/infinite_extremum.h>
#include <hpgoal/problem/integrand.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The exponent of a corner is known only to about a hundredth.
constexpr double surely_below_one = 0.985;

/// Whether the goal's expression at this place grows without bound with the gradient, in any of its directions.
template <int dim>
bool grows_with_gradient(const BoundProblem::Target &target, const BoundProblem &problem, unsigned region,
                         const Point<dim> &place)
{
  const Function &law          = problem.materials[region].diffusion;
  constexpr int   n_directions = 2 * dim;
  const Columns   x            = repeated_point(place, n_directions);
  const Columns   normal       = Columns::Constant(n_directions, dim, 1 / std::sqrt(dim));
  const auto      heights      = [&](double steepness) -> Column {
    Columns jet = Columns::Ones(n_directions, 1 + dim);
    for (int k = 0; k < n_directions; ++k)
      jet(k, 1 + k / 2) = k % 2 == 0 ? steepness : -steepness;
    const State  state(x, jet, &normal);
    const Column outward = Flux(state, law, 0).along(normal);
    return target.sense() * Integrand(target.expression_in(region), law, state, 0, &outward).value();
  };
  try
    {
      const Column low = heights(1e10), middle = heights(1e20), high = heights(1e30);
      return (middle > low && high - middle > (middle - low) / 2).any();
    }
  catch (const SolveError &)
    {
      return true;
    }
}

/// Whether the values on the two sides of a fan differ at its corner.
template <int dim>
bool has_jump_of_value(const Fan &fan, const BoundProblem &problem, const Point<dim> &place)
{
  if (!fan.sides)
    return false;
  std::array<double, 2> values{};
  double                size = 0;
  for (int s = 0; s < 2; ++s)
    {
      const Function &value = problem.conditions[(*fan.sides)[s]].value;
      if (!value || value->depends_on(Variable::nx) || value->depends_on(Variable::ny) ||
          value->depends_on(Variable::nz))
        return false;
      // The second point gives the size of a value that vanishes at the corner.
      Columns x = repeated_point(place, 2);
      x.row(1) += 0.0137 * problem.diameter;
      std::array<double, 2> both{};
      value->evaluate(batch_at(x), std::array{Request{both.data()}});
      values[s] = both[0];
      size      = std::max({size, std::abs(both[0]), std::abs(both[1])});
    }
  return std::abs(values[0] - values[1]) > 1e-6 * size;
}

template <int dim>
bool covers_wedge(const BoundProblem::Target &target, const CoarseMesh<dim> &mesh, const BoundProblem &problem,
                  const Wedge &wedge)
{
  const typename CoarseMesh<dim>::Cell &cell  = mesh.cells[wedge.cell];
  const std::array<int, 2>              faces = mesh.simplices && wedge.faces[1] == 3 ? std::array{0, 1} : wedge.faces;
  return target.covers(cell.label) || std::ranges::any_of(faces, [&](int face) {
           // Where a flux is given, the goal sees that.
           const unsigned label = cell.face_labels[face];
           return target.covers(label, cell.label, label == 0 ? 1 : 2) &&
                  (problem.conditions[label].value || target.by_sides[label] ||
                   depends_on_gradient(target.expression_in(cell.label), problem.materials[cell.label].diffusion));
         });
}
} // namespace

template <int dim>
void refuse_infinite_extrema(const CoarseMesh<dim> &mesh, const BoundProblem &problem)
{
  if (std::ranges::none_of(problem.targets, &BoundProblem::Target::is_extremum))
    return;

  for_each_fan<dim>(mesh, problem, {}, [&](const CornerEnds &, const Fan &fan) {
    const double lambda = strength_of(fan, mesh, problem).lambda;
    if (std::isinf(lambda))
      return;
    const Point<dim> corner = place_of_wedge(mesh, fan.wedges.front(), 0);
    const bool       jumps  = has_jump_of_value<dim>(fan, problem, corner);
    for (const BoundProblem::Target &target : problem.targets)
      for (const Wedge &wedge : fan.wedges)
        if ((jumps || lambda < surely_below_one) && target.is_extremum() &&
            covers_wedge(target, mesh, problem, wedge) &&
            grows_with_gradient<dim>(target, problem, mesh.cells[wedge.cell].label, place_of_wedge(mesh, wedge, 1e-6)))
          throw InputError(target.goal.location,
                           fmt::format("Goal {} has no {}: the gradient is infinite at the {} {}, {}. {}, or "
                                       "keep away from it with \"In\" or \"On\".",
                                       target.goal.name, target.sense() > 0 ? "maximum" : "minimum",
                                       dim == 2 ? "corner" : "edge through", place_text(corner, problem.diameter),
                                       jumps ? "where the boundary value jumps"
                                             : fmt::format("toward which it grows as r^{:.2g}", lambda - 1),
                                       jumps ? "Leave a gap there" : "Round it off"));
  });
}

template void refuse_infinite_extrema(const CoarseMesh<2> &, const BoundProblem &);
template void refuse_infinite_extrema(const CoarseMesh<3> &, const BoundProblem &);
} // namespace hpgoal
