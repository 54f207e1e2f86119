#include <hpgoal/adapt/plan.h>

namespace hpgoal
{
namespace
{
/// A plan with its predicted error and unknowns.
struct Forecast
{
  Plan   plan;
  double error = 0, dofs = 0;
};

/// Chooses, for one cell at a time, the plan with the least `error + price * dofs`.
class Planner
{
public:
  Planner(int dimension, const AdaptationSettings &settings)
      : dim(dimension), adapts_degree(settings.adapts_degree()), min_degree(std::min(settings.degree, 2))
  {
  }

  /// What is given up must not be missed before the end of the run, when the price is `remaining` times lower.
  Forecast best(const Diagnosis &cell, double price, double remaining) const
  {
    if (cell.must_split && cell.max_splits > 0)
      return split(cell, 1, price);
    Forecast   chosen   = raise(cell, 0);
    const auto consider = [&](Forecast other) {
      if (other.error + price * other.dofs < chosen.error + price * chosen.dofs)
        chosen = std::move(other);
    };
    for (int k = 1; k <= 3 && cell.degree + k <= max_degree && wants_degrees(cell); ++k)
      consider(raise(cell, k));
    for (int k = 1; k <= cell.max_splits && !wants_degrees(cell); ++k)
      consider(split(cell, k, price));
    if (chosen.plan.splits > 0 || chosen.plan.degree > cell.degree)
      return chosen;

    // An energy's error may be quadratic in that of u alone, however smooth or small its adjoint is.
    const double loss        = cell.lowering + cell.error / std::clamp(cell.decay * cell.decay, 1e-3, 0.1),
                 final_price = 0.1 * price * remaining;
    if (adapts_degree && cell.degree > min_degree && loss < final_price * (dofs(cell.degree) - dofs(cell.degree - 1)))
      return {{cell.degree - 1}, cell.error, dofs(cell.degree - 1)};
    chosen.plan.coarsen = std::pow(4, cell.degree) * loss < final_price * dofs(cell.degree);
    return chosen;
  }

  /// One split or one degree.
  Plan single_step(const Diagnosis &cell) const
  {
    if (wants_degrees(cell))
      return {std::min(cell.degree + 1, max_degree)};
    return {cell.degree, std::min(cell.max_splits, 1)};
  }

private:
  double dofs(int degree) const { return std::pow(degree + 1, dim); }

  bool wants_degrees(const Diagnosis &cell) const
  {
    return adapts_degree && cell.degree < max_degree && (!cell.is_rough || cell.max_splits == 0);
  }

  /// Parts that stay rough gain little from a high degree, and a smooth cell is split only at the highest.
  static int degree_after_split(const Diagnosis &cell)
  {
    constexpr int moderate = 4;
    if (cell.degree > moderate)
      return cell.degree - (cell.is_rough ? 1 : 2);
    return cell.is_layer ? std::min(cell.degree + 1, moderate) : cell.degree;
  }

  Forecast raise(const Diagnosis &cell, int by) const
  {
    return {{cell.degree + by}, cell.error * std::pow(std::clamp(cell.decay, 0.01, 0.8), by), dofs(cell.degree + by)};
  }

  Forecast split(const Diagnosis &cell, int splits, double price) const
  {
    const double smooth = std::pow(4, -cell.degree);
    const double factor = cell.is_rough ? std::clamp(std::pow(2, -cell.exponent / 2), smooth, 0.6) : smooth;
    const int    spread = static_cast<int>(std::count(cell.focus.begin(), cell.focus.begin() + dim, End::both));
    const int    degree = adapts_degree ? degree_after_split(cell) : cell.degree;

    Forecast forecast{{degree, splits, cell.focus},
                      cell.error * std::pow(factor, splits),
                      dofs(degree) * std::pow(2, spread * splits)};
    for (int ring = 1; ring <= splits && spread < dim; ++ring)
      {
        const double n_cells = ((1 << dim) - (1 << spread)) * std::pow(2, spread * (ring - 1));
        // A cell one diameter from a singularity gains about a factor of 20 with each degree.
        const auto error = [&](int q) {
          return cell.error * std::pow(factor, ring) * 0.15 * cell.degree * cell.degree * std::pow(0.05, q - 1);
        };
        // The smooth part of the solution still needs most of the degree that the cell has earned.
        int q = adapts_degree ? std::max(min_degree, std::min(degree, cell.degree - ring + 1)) : cell.degree;
        while (adapts_degree && q < std::min(cell.degree + 4, max_degree) &&
               error(q) - error(q + 1) > price * n_cells * (dofs(q + 1) - dofs(q)))
          ++q;
        forecast.plan.ring_degrees.push_back(q);
        forecast.error += error(q);
        forecast.dofs += n_cells * dofs(q);
      }
    return forecast;
  }

  int  dim;
  bool adapts_degree;
  int  min_degree;
};

/// The least n in [low, high] that satisfies a condition which, once true, stays true; or `high`.
int first_that(int low, int high, const std::function<bool(int)> &holds)
{
  while (low < high)
    if (const int middle = low + (high - low) / 2; holds(middle))
      high = middle;
    else
      low = middle + 1;
  return low;
}

/// Prices and thresholds come from a fixed ladder below a total. Cells that differ only by round-off then get the
/// same plan, whatever the number of ranks and the units.
double rung(double total, double n)
{
  return total * std::pow(2, -n / 8.);
}
constexpr int n_rungs = 800;

std::vector<Plan> by_fraction(const Planner &planner, const std::vector<Diagnosis> &cells, double total,
                              double fraction, const Communicator &comm)
{
  const double wanted = fraction * mpi::sum(static_cast<double>(cells.size()), comm);
  const auto   marked = [&](const Diagnosis &cell, int n) {
    return cell.must_split || cell.error >= rung(total, n / 16.);
  };
  const int         n = first_that(0, 16 * n_rungs, [&](int m) {
    return mpi::sum(static_cast<double>(std::ranges::count_if(cells, [&](const Diagnosis &c) { return marked(c, m); })),
                            comm) >= wanted;
  });
  std::vector<Plan> plans;
  plans.reserve(cells.size());
  for (const Diagnosis &cell : cells)
    plans.push_back(cell.must_split   ? Plan{cell.degree, 1}
                    : marked(cell, n) ? planner.single_step(cell)
                                      : Plan{cell.degree});
  return plans;
}
} // namespace

template <int dim>
std::vector<Plan> make_plans(const RefinementRequest<dim> &request, const std::vector<Diagnosis> &cells,
                             const AdaptationSettings &settings)
{
  const Communicator &comm = request.space.layout->communicator();
  const Planner       planner(dim, settings);
  double              total      = 0;
  bool                has_unseen = false;
  for (const Diagnosis &cell : cells)
    {
      total += cell.error;
      has_unseen = has_unseen || cell.must_split;
    }
  total      = mpi::sum(total, comm);
  has_unseen = mpi::logical_or(has_unseen, comm);

  std::vector<Plan> plans;
  plans.reserve(cells.size());
  if (has_unseen || request.is_exact || !(total > 0))
    {
      // The indicators mean little until all the data has been seen.
      for (const Diagnosis &cell : cells)
        plans.push_back(has_unseen ? Plan{cell.degree, cell.must_split ? 1 : 0}
                                   : planner.single_step({.degree = cell.degree, .max_splits = cell.max_splits}));
      return plans;
    }
  if (settings.marking == AdaptationSettings::Marking::fixed_fraction)
    return by_fraction(planner, cells, total, settings.fraction, comm);

  const double remaining = request.is_best ? std::min(1., request.remaining / request.reduction) : 0;
  const auto   forecast  = [&](int n) {
    std::array<double, 2> sums{};
    for (const Diagnosis &cell : cells)
      {
        const Forecast best = planner.best(cell, rung(total, n), remaining);
        sums                = {sums[0] + best.error, sums[1] + best.dofs};
      }
    sum_in_place(sums, comm);
    return Forecast{{}, sums[0], sums[1]};
  };

  // Predictions are poor far from where they were made, so a step is limited in both error and size.
  const auto   now      = static_cast<double>(request.space.layout->dofs().n_global());
  const double least    = forecast(n_rungs).error;
  const double target   = std::max(request.reduction * total, std::min(1.5 * least, least + 0.15 * (total - least)));
  const double max_dofs = std::min(2.5 * now + 300, now + 0.7 * (static_cast<double>(request.max_dofs) - now));
  const int    n        = first_that(0, n_rungs, [&](int m) {
    const Forecast sums = forecast(m);
    return sums.error <= target || sums.dofs >= max_dofs;
  });
  for (const Diagnosis &cell : cells)
    plans.push_back(planner.best(cell, rung(total, n), remaining).plan);
  return plans;
}

template std::vector<Plan> make_plans(const RefinementRequest<2> &, const std::vector<Diagnosis> &,
                                      const AdaptationSettings &);
template std::vector<Plan> make_plans(const RefinementRequest<3> &, const std::vector<Diagnosis> &,
                                      const AdaptationSettings &);
} // namespace hpgoal
