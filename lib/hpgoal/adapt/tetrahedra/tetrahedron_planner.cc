#include <hpgoal/adapt/tetrahedra/tetrahedron_planner.h>

namespace hpgoal
{
namespace
{
/// Adaptation raises a tetrahedron up to this degree, and by at most the second number in one level.
constexpr int highest_adapted_degree = 8, most_added_degrees = 2;
/// The forecast error * decay^(added degrees) keeps the measured decay within these limits.
constexpr double fastest_believed_decay = 0.08, slowest_believed_decay = 0.8;
/// A rough cell is far from resolved if it decays more slowly than this from this degree on. Degrees cure that slowly.
constexpr double unresolved_decay = 0.45, degree_that_should_resolve = 4;

/// Halving a cell makes about this many of it, with its share of the neighbours that are split with it.
constexpr double parts_of_halved_cell = 8;
/// Not all edges of those parts are half as long, so the error and its decay fall as if by this factor in size.
constexpr double size_of_parts = 0.6;
/// In a rough cell the error falls with the size to this share of its exponent.
constexpr double share_of_exponent = 0.75;
/// Halving is believed to leave at most this share of the error, even at the strongest singularity.
constexpr double most_left_by_halving = 0.6;

/// A level adds at most this many layers at a singular edge.
constexpr int most_layers = 4;
/// The first layer makes this many more cells of one, and each later one the second number more than that.
constexpr double cells_in_first_ring = 3.7, more_cells_per_ring = 1.3;
/// At degree 1 a ring has this share, times p^2, of the error that its cell had at degree p. Each degree then leaves
/// `ring_decay`.
constexpr double ring_error = 0.3, ring_decay = 0.2;

/// Time and memory grow with this power of a cell's enriched modes, since its matrices are dense.
constexpr double cost_exponent = 1.7;

/// On a scale on which degree 2 costs as much as it has modes.
double cost_of(int degree)
{
  static const std::array<double, max_degree + 1> costs = [] {
    std::array<double, max_degree + 1> all{};
    for (int p = 0; p <= max_degree; ++p)
      all[p] = tetrahedron_dofs(2) * std::pow(tetrahedron_dofs(p + 2) / tetrahedron_dofs(4), cost_exponent);
    return all;
  }();
  return costs[degree];
}

double left_by_degrees(const Diagnosis &cell, int by, double size = 1)
{
  const double left = std::pow(std::clamp(cell.decay * size, fastest_believed_decay, slowest_believed_decay), by);
  return cell.is_at_singular_edge || cell.is_rough
             ? std::max(left,
                        std::pow((cell.degree + 0.5) / (cell.degree + by + 0.5), std::max(cell.exponent, 1.) / size))
             : left;
}

// A smooth goal error falls like h^(2p), and one at a singularity like h^(exponent / 2).
double left_by_halving(const Diagnosis &cell)
{
  const double if_smooth = std::pow(size_of_parts, 2 * cell.degree);
  return cell.is_rough
             ? std::max(std::min(std::pow(size_of_parts, cell.exponent * share_of_exponent), most_left_by_halving),
                        if_smooth)
             : if_smooth;
}
} // namespace

struct TetrahedronPlanner::Option
{
  void add_cells(double count, int degree)
  {
    forecast.dofs += count * tetrahedron_dofs(degree);
    cost += count * cost_of(degree);
  }

  Forecast forecast;
  double   cost = 0;
};

int TetrahedronPlanner::highest_degree(const Diagnosis &cell) const
{
  return adapts_degree ? std::clamp(highest_adapted_degree, cell.degree, cell.degree + most_added_degrees)
                       : cell.degree;
}

Forecast TetrahedronPlanner::best(const Diagnosis &cell, double price, double /*remaining*/) const
{
  Option     chosen{.cost = INFINITY};
  const auto consider = [&](Option other) {
    if (std::isinf(chosen.cost) ||
        other.forecast.error + price * other.cost < chosen.forecast.error + price * chosen.cost)
      chosen = std::move(other);
  };
  const auto consider_parts = [&](Plan plan, double left, double count) {
    Option option{{plan, cell.error * left}};
    option.add_cells(count, plan.degree);
    consider(std::move(option));
  };
  const bool must_shrink = cell.is_rough && cell.degree >= degree_that_should_resolve &&
                           cell.decay > unresolved_decay && cell.max_splits > 0;
  // The decay at degree 1 says little, and degree 2 is nearly always the cheaper way.
  const bool may_split = cell.max_splits > 0 && (cell.degree > 1 || !adapts_degree);
  for (int by = 0; cell.degree + by <= (must_shrink ? cell.degree : highest_degree(cell)); ++by)
    consider_parts({cell.degree + by}, left_by_degrees(cell, by), 1);
  if (may_split && cell.is_at_singular_edge)
    for (int layers = 1; layers <= most_layers; ++layers)
      consider(graded(cell, layers, price));
  else if (may_split)
    for (int by = 0; cell.degree + by <= highest_degree(cell); ++by)
      consider_parts({cell.degree + by, 1}, left_by_halving(cell) * left_by_degrees(cell, by, size_of_parts),
                     parts_of_halved_cell);
  return chosen.forecast;
}

Plan TetrahedronPlanner::single_step(const Diagnosis &cell) const
{
  if (highest_degree(cell) > cell.degree && (!cell.is_rough || cell.degree < 3))
    return {cell.degree + 1};
  if (cell.is_at_singular_edge && cell.max_splits > 0)
    return {.degree = cell.degree, .ring_degrees = {cell.degree}};
  return {cell.degree, std::min(cell.max_splits, 1)};
}

// No part loses a degree: the solution still varies along the edge as much as it did.
auto TetrahedronPlanner::graded(const Diagnosis &cell, int layers, double price) const -> Option
{
  const double left = std::min(std::pow(grading_ratio, cell.exponent / 2), most_left_by_halving);
  Option       option{{{cell.degree}, cell.error * std::pow(left, layers)}};
  option.add_cells(1 + 0.5 * layers, cell.degree);
  for (int ring = 0; ring < layers; ++ring)
    {
      const double n_cells = cells_in_first_ring + more_cells_per_ring * ring;
      const auto   error   = [&](int q) {
        return cell.error * std::pow(left, ring) * ring_error * cell.degree * cell.degree * std::pow(ring_decay, q - 1);
      };
      int q = cell.degree;
      while (q < highest_degree(cell) && error(q) - error(q + 1) > price * n_cells * (cost_of(q + 1) - cost_of(q)))
        ++q;
      option.forecast.plan.ring_degrees.push_back(q);
      option.forecast.error += error(q);
      option.add_cells(n_cells, q);
    }
  return option;
}
} // namespace hpgoal
