#include <hpgoal/estimate/corner_data.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/problem/matrix_law.h>

#include <algorithm>
#include <numbers>

namespace hpgoal
{
namespace
{
/// Data is read at these distances from a corner, in diameters of the model. At the second, its place is also shifted
/// and its directions are tilted, by more than the errors of the shape.
constexpr double near_corner = 1e-6, off_corner = 3e-3, shift_of_place = 1e-3, tilt_of_side = 1e-2;
/// Where u is not known, fluxes that differ at all of these values are taken to differ at the true one.
constexpr std::array arbitrary_u{-17.3, 0.737, 311.3};

/// Unlike values_at(), it may return values that are not finite.
Column sampled(const Function &function, const Columns &x, double u, const Columns *normal = nullptr)
{
  Column values = Column::Zero(x.rows());
  if (function)
    {
      Columns jet = Columns::Zero(x.rows(), 1 + x.cols());
      jet.col(0)  = u;
      function->evaluate(State(x, jet, normal).batch(), std::array{Request{values.data()}});
    }
  return values;
}

/// The diffusion at the corner, if all wedges share one that is a scalar, continuous and free of the gradient, and no
/// other term could make up for data that does not fit.
template <int dim>
std::optional<double> plain_diffusion(const Fan &fan, const CoarseMesh<dim> &mesh, const BoundProblem &problem,
                                      double u)
{
  const Function &law = problem.materials[mesh.cells[fan.wedges.front().cell].label].diffusion;
  if (is_matrix(law) || law->depends_on(Variable::s) || std::ranges::any_of(fan.crossed, [&](unsigned label) {
        return problem.conditions[label].flux_on(2) || mesh.domain.is_periodic(label);
      }))
    return std::nullopt;

  std::optional<double> found;
  for (const Wedge &wedge : fan.wedges)
    {
      const Material &material = problem.materials[mesh.cells[wedge.cell].label];
      Columns         x(2, dim);
      x << repeated_point(place_of_wedge(mesh, wedge, 1e-6)), repeated_point(place_of_wedge(mesh, wedge, 1e-5));
      const auto has_pole = [&](const Function &term) {
        const Column size = sampled(term, x, u).abs();
        return !(size[0] <= 2 * size[1]);
      };
      const Column diffusion = sampled(material.diffusion, x, u);
      found                  = found.value_or(diffusion[0]);
      if (!are_same(material.diffusion, law) || !((diffusion - *found).abs() < same_diffusion_within * *found).all() ||
          !material.flux_source.empty() || has_pole(material.source) || has_pole(material.reaction) ||
          std::ranges::any_of(material.velocity, has_pole))
        return std::nullopt;
    }
  return found;
}

struct Slope
{
  double value = 0, uncertainty = 0;
};

/// The derivative of u that one side prescribes at the corner: along the side for a value, and outward for a flux.
template <int dim>
Slope prescribed_slope(const BoundProblem::Condition &condition, const Point<dim> &corner, const FanSide<dim> &side,
                       double u, double diffusion, double diameter)
{
  constexpr int n_rows = 1 + 4 * dim;
  Columns       along = repeated_point(side.along, n_rows), normal = repeated_point(side.outward, n_rows);
  Columns       x = repeated_point(corner, n_rows) + off_corner * diameter * along;
  x.row(0)        = repeated_point(corner) + near_corner * diameter * along.row(0);
  for (int k = 0; k < 2 * dim; ++k)
    {
      const double sign = k % 2 == 0 ? 1 : -1;
      x(1 + 2 * k, k / 2) += sign * shift_of_place * diameter;
      (condition.value ? along : normal)(2 + 2 * k, k / 2) += sign * tilt_of_side;
    }

  Column slopes    = sampled(condition.flux, x, u, &normal) / diffusion;
  double round_off = 0;
  if (condition.value)
    {
      const double step = near_corner * diameter;
      const Column here = sampled(condition.value, x, u, &normal);
      slopes            = (sampled(condition.value, x + step * along, u, &normal) - here) / step;
      round_off         = 1e-13 * std::abs(here[0]) / step;
    }
  return {slopes[0], slopes.allFinite() ? slopes.maxCoeff() - slopes.minCoeff() + round_off : INFINITY};
}

bool depends_on_normal(const Function &function)
{
  return function->depends_on(Variable::nx) || function->depends_on(Variable::ny) || function->depends_on(Variable::nz);
}
} // namespace

template <int dim>
bool has_jump_of_value(const Fan &fan, const CoarseMesh<dim> &mesh, const BoundProblem &problem)
{
  if (!fan.sides)
    return false;
  std::array<double, 2> values{};
  double                size = 0;
  for (int s = 0; s < 2; ++s)
    {
      const Function &value = problem.conditions[(*fan.sides)[s]].value;
      if (!value || depends_on_normal(value))
        return false;
      // The second point gives the size of a value that vanishes at the corner.
      Columns x = repeated_point(place_of_wedge(mesh, fan.wedges.front(), 0), 2);
      x.row(1) += 0.0137 * problem.diameter;
      const Column both = sampled(value, x, 0);
      values[s]         = both[0];
      size              = std::max({size, std::abs(both[0]), std::abs(both[1])});
    }
  return std::abs(values[0] - values[1]) > 1e-6 * size;
}

template <int dim>
std::vector<Point<dim>> directions_of_logarithm(const Fan &fan, const CoarseMesh<dim> &mesh,
                                                const BoundProblem &problem)
{
  if (!fan.sides)
    return {};
  // If only one side has a value, it is the first.
  const int                      lead  = problem.conditions[(*fan.sides)[0]].value ? 0 : 1;
  const BoundProblem::Condition &first = problem.conditions[(*fan.sides)[lead]];
  const BoundProblem::Condition &last  = problem.conditions[(*fan.sides)[1 - lead]];
  double                         angle = 0;
  for (const Wedge &wedge : fan.wedges)
    angle += sector_of(mesh, 1., wedge).angle;
  if (first.conductance || last.conductance || first.is_open || last.is_open ||
      std::abs(angle - std::numbers::pi / (first.value && !last.value ? 2 : 1)) > angle_tolerance)
    return {};

  const Point<dim>            corner     = place_of_wedge(mesh, fan.wedges.front(), 0);
  const FanSide<dim>          first_side = side_of(mesh, fan, lead), last_side = side_of(mesh, fan, 1 - lead);
  const Columns               normal     = repeated_point(first_side.outward);
  const bool                  is_u_known = first.value && !first.floating;
  const double                held       = is_u_known ? sampled(first.value, repeated_point(corner), 0, &normal)[0] : 1;
  const std::optional<double> diffusion  = plain_diffusion(fan, mesh, problem, held);
  if (!diffusion)
    return {};

  // It is 0 within the uncertainty, and not a number where the data has none.
  const auto misfit_at = [&](double u) {
    const Slope  a      = prescribed_slope<dim>(first, corner, first_side, u, *diffusion, problem.diameter);
    const Slope  b      = prescribed_slope<dim>(last, corner, last_side, u, *diffusion, problem.diameter);
    const double misfit = first.value ? a.value + b.value : a.value - b.value;
    return std::abs(misfit) <= 2 * (a.uncertainty + b.uncertainty) ? 0 : misfit;
  };
  // Heat that a flux brings in leaves through the held side. Between two fluxes, u rises toward the greater.
  const Point<dim> if_positive = first.value ? -1. * first_side.outward : first_side.along;
  const auto       needs_u     = [](const Function &flux) { return flux && flux->depends_on(Variable::u); };
  if (is_u_known || !(needs_u(first.flux) || needs_u(last.flux)))
    {
      const double misfit = misfit_at(held);
      return std::abs(misfit) > 0 ? std::vector{std::copysign(1., misfit) * if_positive} : std::vector<Point<dim>>{};
    }
  const Eigen::Array3d sizes = Eigen::Array3d(arbitrary_u.data()).unaryExpr(misfit_at).abs();
  if ((sizes == 0).any() || !(sizes > 0).any())
    return {};
  return {if_positive, -1. * if_positive};
}

template bool                  has_jump_of_value(const Fan &, const CoarseMesh<2> &, const BoundProblem &);
template bool                  has_jump_of_value(const Fan &, const CoarseMesh<3> &, const BoundProblem &);
template std::vector<Point<2>> directions_of_logarithm<2>(const Fan &, const CoarseMesh<2> &, const BoundProblem &);
template std::vector<Point<3>> directions_of_logarithm<3>(const Fan &, const CoarseMesh<3> &, const BoundProblem &);
} // namespace hpgoal
