#include <hpgoal/adapt/anisotropic/data_breaks.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/problem/matrix_law.h>

namespace hpgoal
{
namespace
{
/// A function is sampled at multiples of this share of the step. A smaller one loses more digits to round-off.
constexpr double probe_distance = 1e-5;
/// Differences below these shares are round-off of the function's values, and of the coordinates.
constexpr double value_noise = 1e-11, position_noise = 1e-9;
/// A difference that falls by less than this factor when the distances are halved shows a jump or a kink.
constexpr double least_smooth_ratio = 3;

std::vector<Function> functions_of_position(const Problem &problem)
{
  std::vector<Function> functions;
  const auto            add = [&](const Material &material) {
    functions.insert(functions.end(), {material.reaction, material.source});
    std::ranges::copy(scalars_of(material.diffusion), std::back_inserter(functions));
    functions.insert(functions.end(), material.velocity.begin(), material.velocity.end());
    functions.insert(functions.end(), material.flux_source.begin(), material.flux_source.end());
  };
  add(problem.equation);
  for (const Region &region : problem.regions)
    add(region.material);
  for (const Boundary &boundary : problem.boundaries)
    functions.insert(functions.end(), {boundary.value, boundary.flux, boundary.conductance});
  for (const Goal &goal : problem.goals)
    {
      functions.push_back(goal.expression);
      for (const Goal::Override &own : goal.overrides)
        functions.push_back(own.expression);
    }
  std::erase_if(functions,
                [](const Function &f) { return !f || !(f->depends_on(Variable::x) || f->depends_on(Variable::y)); });
  return functions;
}

/// Halving the distances divides the odd and the even difference below by 8 and 4 where the function is smooth, and
/// by 1 and 2 at a jump and a kink.
bool breaks(const Function &function, const Point<2> &point, const Point<2> &step)
{
  constexpr std::array<double, 6> offsets{-4, -2, -1, 1, 2, 4};
  using Values = std::array<double, offsets.size()>;
  Values x{}, y{}, f{}, zero{}, state{};
  // The other variables get an arbitrary value, at which no factor is likely to vanish.
  state.fill(0.618);
  for (std::size_t k = 0; k < offsets.size(); ++k)
    {
      x[k] = point[0] + probe_distance * offsets[k] * step[0];
      y[k] = point[1] + probe_distance * offsets[k] * step[1];
    }
  Batch batch{offsets.size()};
  batch.columns.fill(state.data());
  batch[Variable::x] = x.data();
  batch[Variable::y] = y.data();
  batch[Variable::z] = zero.data();
  const Request request{f.data()};
  function->evaluate(batch, {&request, 1});

  const double size      = std::abs(f[0]) + std::abs(f[5]);
  const double noise     = value_noise * size + position_noise * std::abs(f[5] - f[0]) * (1 + norm(point) / norm(step));
  const auto   odd       = [&](int k) { return f[3 + k] - f[2 - k]; };
  const auto   even      = [&](int k) { return f[3 + k] + f[2 - k]; };
  const double inner_odd = std::abs(odd(1) - 2 * odd(0)), outer_odd = std::abs(odd(2) - 2 * odd(1));
  const double inner_even = std::abs(even(1) - even(0)), outer_even = std::abs(even(2) - even(1));
  return (inner_odd > noise && outer_odd < least_smooth_ratio * inner_odd) ||
         (inner_even > noise && outer_even < least_smooth_ratio * inner_even);
}
} // namespace

BreakTest data_breaks(const Problem &problem)
{
  return [functions = functions_of_position(problem)](const Point<2> &x, const Point<2> &step) {
    return std::ranges::any_of(functions, [&](const Function &function) { return breaks(function, x, step); });
  };
}
} // namespace hpgoal
