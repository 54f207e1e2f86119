#include <hpgoal/adapt/plan.h>

namespace hpgoal
{
namespace
{
/// Prices and thresholds are searched among the total error times 2^(-n / 8), for whole n up to `n_prices`. Cells that
/// differ only by round-off then get the same plan, whatever the number of ranks and the units.
constexpr double prices_per_halving = 8;
constexpr int    n_prices           = 800;
/// A fixed fraction of the cells is met more closely by thresholds that are this many times denser.
constexpr int thresholds_per_price = 16;

/// The last bit of what one level could gain costs the most DoFs. If it can reach `least` at best, its lowest aim is
/// min(above_least_error * least, least + most_forgone_gain * (total - least)).
constexpr double above_least_error = 1.5, most_forgone_gain = 0.15;
/// Beyond Planner::most_growth(), a level may add one of these numbers of DoFs.
constexpr double always_affordable_dofs = 300, affordable_in_long_step = 1500;
/// A level takes at most this share of the DoFs that "Maximum DoFs" leaves, since forced splits add to the forecast.
constexpr double share_of_spare_dofs = 0.7;

double nth_price(double total_error, double n)
{
  return total_error * std::pow(2, -n / prices_per_halving);
}

/// The least n up to `last` that satisfies a condition which, once true, stays true; or `last`.
int first_that(int last, const std::function<bool(int)> &holds)
{
  int first = 0;
  while (first < last)
    if (const int middle = first + (last - first) / 2; holds(middle))
      last = middle;
    else
      first = middle + 1;
  return first;
}

/// The paper's marking: the given fraction of the cells, those with the largest indicators, takes a single step.
std::vector<Plan> mark_fixed_fraction(const Planner &planner, const std::vector<Diagnosis> &cells, double total,
                                      double fraction, const Communicator &comm)
{
  const auto is_marked = [&](const Diagnosis &cell, int n) {
    return cell.error >= nth_price(total, 1. * n / thresholds_per_price);
  };
  const double wanted    = fraction * mpi::sum(static_cast<double>(cells.size()), comm);
  const int    threshold = first_that(thresholds_per_price * n_prices, [&](int n) {
    const auto n_marked = std::ranges::count_if(cells, [&](const Diagnosis &cell) { return is_marked(cell, n); });
    return mpi::sum(static_cast<double>(n_marked), comm) >= wanted;
  });

  std::vector<Plan> plans;
  plans.reserve(cells.size());
  for (const Diagnosis &cell : cells)
    plans.push_back(is_marked(cell, threshold) ? planner.single_step(cell) : Plan{cell.degree});
  return plans;
}

/// Marking by gain. To reach an error with the fewest DoFs, each cell minimizes error + price * DoFs with one price for
/// all, the Lagrange multiplier. The price is the highest that reaches the level's aim, or its limit of DoFs.
template <int dim>
std::vector<Plan> mark_by_gain(const Planner &planner, const std::vector<Diagnosis> &cells, double total,
                               const RefinementRequest<dim> &request)
{
  // This is the reduction that is left after the next level. Zero keeps cells from merging or losing a degree.
  const double remaining = request.has_least_error ? std::min(1., request.remaining / request.reduction) : 0;
  const auto   forecast  = [&](int n) {
    const double          price = nth_price(total, n);
    std::array<double, 2> sums{};
    for (const Diagnosis &cell : cells)
      {
        const Forecast best = planner.best(cell, price, remaining);
        sums                = {sums[0] + best.error, sums[1] + best.dofs};
      }
    sum_in_place(sums, request.space.layout->communicator());
    return Forecast{.error = sums[0], .dofs = sums[1]};
  };

  const auto   now       = static_cast<double>(request.space.layout->dofs().n_global());
  const double least     = forecast(n_prices).error;
  const double reachable = std::min(above_least_error * least, least + most_forgone_gain * (total - least));
  const double target    = std::max(request.reduction * total, reachable);
  const double max_dofs  = std::min(planner.most_growth() * now +
                                        (request.takes_long_steps ? affordable_in_long_step : always_affordable_dofs),
                                    now + share_of_spare_dofs * (static_cast<double>(request.max_dofs) - now));
  const double price     = nth_price(total, first_that(n_prices, [&](int n) {
                                   const Forecast sums = forecast(n);
                                   return sums.error <= target || sums.dofs >= max_dofs;
                                 }));

  std::vector<Plan> plans;
  plans.reserve(cells.size());
  for (const Diagnosis &cell : cells)
    plans.push_back(planner.best(cell, price, remaining).plan);
  return plans;
}
} // namespace

template <int dim>
std::vector<Plan> make_plans(const RefinementRequest<dim> &request, const std::vector<Diagnosis> &cells,
                             const Planner &planner, const AdaptationSettings &settings)
{
  const Communicator &comm  = request.space.layout->communicator();
  double              total = 0;
  for (const Diagnosis &cell : cells)
    total += cell.error;
  total = mpi::sum(total, comm);

  std::vector<Plan> plans(cells.size());
  // The indicators mean little until all the data has been seen.
  if (mpi::logical_or(std::ranges::any_of(cells, &Diagnosis::must_split), comm))
    std::ranges::transform(cells, plans.begin(), [](const Diagnosis &cell) {
      return Plan{cell.degree, cell.must_split ? 1 : 0};
    });
  // If they are only round-off, any finer space will do to confirm the result.
  else if (request.is_exact || !(total > 0))
    std::ranges::transform(cells, plans.begin(), [&](const Diagnosis &cell) {
      return planner.single_step({.degree = cell.degree, .max_splits = cell.max_splits});
    });
  else if (settings.marking == AdaptationSettings::Marking::fixed_fraction)
    plans = mark_fixed_fraction(planner, cells, total, settings.fraction, comm);
  else
    plans = mark_by_gain(planner, cells, total, request);
  return plans;
}

template std::vector<Plan> make_plans(const RefinementRequest<2> &, const std::vector<Diagnosis> &, const Planner &,
                                      const AdaptationSettings &);
template std::vector<Plan> make_plans(const RefinementRequest<3> &, const std::vector<Diagnosis> &, const Planner &,
                                      const AdaptationSettings &);
} // namespace hpgoal
