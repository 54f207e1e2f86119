#include <hpgoal/adapt/cell_planner.h>

namespace hpgoal
{
namespace
{
/// One level adds at most this many degrees. The decay is measured over two, and says little about many more.
constexpr int most_added_degrees = 3;
/// The forecast error * decay^(added degrees) keeps the measured decay within these limits.
constexpr double fastest_believed_decay = 0.01, slowest_believed_decay = 0.8;
/// A split is believed to leave at most this share of the error, even at the strongest singularity.
constexpr double most_left_by_split = 0.6;
/// A layer is resolved with the fewest DoFs at about this degree, and parts that stay rough gain little above it.
constexpr int moderate_degree = 4;

/// The cells that a split toward a singularity leaves behind lie about one diameter from it. At degree 1 they have this
/// share, times p^2, of the error that a cell of degree p at the singularity has. Each degree then leaves `ring_decay`.
constexpr double ring_error = 0.15, ring_decay = 0.05;
/// Such cells may get this many degrees more than the cell that was split.
constexpr int most_added_in_ring = 4;

/// A cell merges or loses a degree only if the error added is below this share of the price of the DoFs saved. Without
/// this hysteresis the next level would often undo the change.
constexpr double caution_in_giving_up = 0.1;
/// The error of an energy may be quadratic in that of u alone, however smooth or small its adjoint is. So one degree
/// less is taken to divide the error by the squared decay, kept within these limits.
constexpr double least_squared_decay = 1e-3, most_squared_decay = 0.1;

/// A smooth cell is split only at the highest degree, and its parts need two less. Rough parts give up one.
int degree_after_split(const Diagnosis &cell)
{
  if (cell.degree > moderate_degree)
    return cell.degree - (cell.is_rough ? 1 : 2);
  return cell.is_layer ? std::min(cell.degree + 1, moderate_degree) : cell.degree;
}

/// Marked cells below this degree are raised, however rough they look. Their few coefficients are compared with the
/// gradient, so a smooth solution looks rough wherever it is flat, and a single step never merges cells again.
constexpr int least_degree_for_single_split = 3;
} // namespace

CellPlanner::CellPlanner(int dimension, const AdaptationSettings &settings)
    : dim(dimension), adapts_degree(settings.adapts_degree()),
      min_degree(std::min(settings.degree, lowest_adapted_degree))
{
}

Forecast CellPlanner::best(const Diagnosis &cell, double price, double remaining) const
{
  Forecast   chosen   = raise(cell, 0);
  const auto consider = [&](Forecast other) {
    if (other.error + price * other.dofs < chosen.error + price * chosen.dofs)
      chosen = std::move(other);
  };
  if (wants_degrees(cell))
    for (int added = 1; added <= most_added_degrees && cell.degree + added <= max_degree; ++added)
      consider(raise(cell, added));
  else
    for (int splits = 1; splits <= cell.max_splits; ++splits)
      consider(split(cell, splits, price));
  if (chosen.plan.splits > 0 || chosen.plan.degree > cell.degree)
    return chosen;
  return lower_or_merge(cell, caution_in_giving_up * price * remaining);
}

Plan CellPlanner::single_step(const Diagnosis &cell) const
{
  if (wants_degrees(cell) || (adapts_degree && cell.degree < least_degree_for_single_split))
    return {cell.degree + 1};
  return {cell.degree, std::min(cell.max_splits, 1)};
}

bool CellPlanner::wants_degrees(const Diagnosis &cell) const
{
  return adapts_degree && cell.degree < max_degree && (!cell.is_rough || cell.max_splits == 0);
}

Forecast CellPlanner::raise(const Diagnosis &cell, int by) const
{
  const double decay = std::clamp(cell.decay, fastest_believed_decay, slowest_believed_decay);
  return {{cell.degree + by}, cell.error * std::pow(decay, by), dofs(cell.degree + by)};
}

// A smooth goal error falls like h^(2p), and one at a singularity like h^(exponent / 2). Only the parts at the focus
// are split again, so each split leaves a *ring* of cells behind, whose degree is chosen at the same price.
Forecast CellPlanner::split(const Diagnosis &cell, int splits, double price) const
{
  const double if_smooth = std::pow(4, -cell.degree);
  const double left =
      cell.is_rough ? std::clamp(std::pow(2, -cell.exponent / 2), if_smooth, most_left_by_split) : if_smooth;
  const int focus_dim = dimension_of(cell.focus, dim);
  const int degree    = adapts_degree ? degree_after_split(cell) : cell.degree;

  Forecast forecast{{degree, splits, cell.focus},
                    cell.error * std::pow(left, splits),
                    dofs(degree) * std::pow(2, focus_dim * splits)};
  for (int ring = 1; ring <= splits && focus_dim < dim; ++ring)
    {
      const double n_cells = ((1 << dim) - (1 << focus_dim)) * std::pow(2, focus_dim * (ring - 1));
      const auto   error   = [&](int q) {
        return cell.error * std::pow(left, ring) * ring_error * cell.degree * cell.degree * std::pow(ring_decay, q - 1);
      };
      // The smooth part of the solution still needs most of the degree that the cell has had.
      int q = adapts_degree ? std::max(min_degree, std::min(degree, cell.degree - ring + 1)) : cell.degree;
      while (adapts_degree && q < std::min(cell.degree + most_added_in_ring, max_degree) &&
             error(q) - error(q + 1) > price * n_cells * (dofs(q + 1) - dofs(q)))
        ++q;
      forecast.plan.ring_degrees.push_back(q);
      forecast.error += error(q);
      forecast.dofs += n_cells * dofs(q);
    }
  return forecast;
}

Forecast CellPlanner::lower_or_merge(const Diagnosis &cell, double final_price) const
{
  const double loss =
      cell.lowering + cell.error / std::clamp(cell.decay * cell.decay, least_squared_decay, most_squared_decay);
  if (adapts_degree && cell.degree > min_degree && loss < final_price * (dofs(cell.degree) - dofs(cell.degree - 1)))
    return {{cell.degree - 1}, cell.error, dofs(cell.degree - 1)};
  // Doubling the size multiplies a smooth error by 2^(2p).
  Forecast unchanged     = raise(cell, 0);
  unchanged.plan.coarsen = std::pow(4, cell.degree) * loss < final_price * dofs(cell.degree);
  return unchanged;
}
} // namespace hpgoal
