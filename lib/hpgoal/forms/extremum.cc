#include <hpgoal/base/box_maximum.h>
#include <hpgoal/forms/extremum.h>
#include <hpgoal/problem/integrand.h>

namespace hpgoal
{
namespace
{
/// The search keeps this far from the faces of a cell, in its reference coordinates. A simplex has no derivatives on
/// its collapsed ones.
constexpr double off_faces = 1e-14;

/// The round-off of a gradient in a triangle grows toward its apex. At this distance it is about as small as what the
/// search misses there, which is allowed for by the second number, as a share of the heights.
constexpr double off_apex = 3e-8, blur_at_apex = 3e-7;

/// Between equidistant samples a function rises by an eighth of its second differences. This allows for more.
constexpr double rise_per_second_difference = 0.3;

/// Within one place, the search climbs from at most this many samples.
constexpr std::size_t most_starts = 4;

/// A coefficient that jumps on a face is evaluated this many rounding errors inside the cell, to get the cell's value.
constexpr double rounding_errors_into_cell = 90;

/// At a true peak the rise between samples is a small share of the lift. A cell with this many times overshoots.
constexpr double lifts_in_overshoot = 30;

/// The true solution is surely within this many times the difference between two discrete ones.
constexpr double sure_margin = 10;

/// Whether an expression may have a cusp or a pole where the solution is smooth.
bool may_be_sharp(const Function &expression)
{
  return expression.depends_on_position() ||
         std::ranges::any_of(std::array{Variable::u, Variable::s, Variable::ux, Variable::uy, Variable::uz,
                                        Variable::mu, Variable::flux},
                             [&](Variable v) { return expression->has_second_derivative(v, v); });
}

bool has_uneven_value(const Forms &forms, const SearchPlace &place)
{
  const Function &value = forms.problem().conditions[place.label].value;
  return place.is_outer && value && value.depends_on_position();
}

bool avoids_apex(const Forms &forms, std::size_t goal, const SearchPlace &place)
{
  const unsigned  label      = forms.discretization.integration.cells[place.cell].label;
  const Function &expression = forms.problem().targets[goal].expression_in(label);
  return forms.layout->shape() == Shape::triangle &&
         (expression->depends_on(Variable::flux) ||
          depends_on_gradient(expression, forms.problem().materials[label].diffusion));
}
} // namespace

Points PeakFinder::points_around(const SearchPlace &place, const Vector &middle, const Rule *rule, double reach) const
{
  const int dim = dimension_of(forms.layout->shape());

  Axes axes;
  for (int d = 0, k = 0; d < dim; ++d)
    if (place.face >= 0 && d == place.face / 2)
      axes[d] = {nullptr, 1. * (place.face % 2)};
    else
      {
        const double length = 1 - off_faces - (d == 1 && avoids_apex(forms, goal, place) ? off_apex : off_faces);
        axes[d]             = {rule, off_faces + length * (middle[k++] - reach), length * 2 * reach};
      }
  return forms.discretization.points_anywhere(place.cell, axes, place.face);
}

// On a face with a condition the expression sees the given value or flux, as in an integral.
Column PeakFinder::heights(const SearchPlace &place, const Points &points, const Field &u, Columns *slope) const
{
  const BoundProblem::Target    &target    = forms.problem().targets[goal];
  const Material                &material  = forms.discretization.material(points);
  const BoundProblem::Condition &condition = forms.problem().conditions[place.label];
  const Columns                 *normal    = place.face >= 0 ? &points.normal : nullptr;
  const bool                     has_value = place.is_outer && condition.value;

  const Function &expression = target.expression_in(points.label);
  Columns         x = points.x, jet = u.jet(points);
  if (offset.size() > 0)
    jet.rowwise() += offset.row(0);
  if (!material.diffusion->switches().empty() || !expression->switches().empty())
    {
      const Columns &of_cell = forms.discretization.integration.cells[place.cell].x;
      const Columns  inward  = (-x).rowwise() + of_cell.colwise().mean();
      const double step = rounding_errors_into_cell * std::numeric_limits<double>::epsilon() * of_cell.abs().maxCoeff();
      x += inward.colwise() * (step / inward.abs().rowwise().maxCoeff()).min(1e-3);
    }
  if (has_value)
    jet.col(0) = condition.floating ? Column::Constant(points.size(), u.floating_values.at(*condition.floating))
                                    : values_at(condition.value, points.x, normal);
  const State state(x, std::move(jet), normal);

  Column  outward;
  Columns flux_slope = Columns::Zero(state.size(), 1 + state.dim());
  if (expression->depends_on(Variable::flux) && place.is_outer && !has_value)
    {
      const Derivatives given = differentiate(condition.flux ? condition.flux : Function(0.), state, 1);
      outward                 = given.value;
      if (given.by_u.size() > 0)
        flux_slope.col(0) = given.by_u;
    }
  else if (expression->depends_on(Variable::flux))
    {
      const Flux flux(state, material.diffusion, 1);
      outward    = flux.along(points.normal);
      flux_slope = flux.derivative_along(points.normal, false);
      if (!material.flux_source.empty())
        outward -= row_products(values_at(material.flux_source, x), 0, points.normal);
    }

  const Integrand j(expression, material.diffusion, state, slope != nullptr ? 1 : 0,
                    outward.size() > 0 ? &outward : nullptr);
  if (slope != nullptr)
    *slope = j.derivative() + flux_slope.colwise() * j.by_flux();
  return target.sense() * j.value();
}

auto PeakFinder::sample(const SearchPlace &place, const Field &u, const Field *other) const -> Sampled
{
  const int degree = forms.layout->degree(place.cell), dim = dimension_of(forms.layout->shape());
  Sampled   sampled{place, dim == 2 ? 2 * degree + 3 : degree + 3, place.face >= 0 ? dim - 1 : dim};
  Points    points = points_around(place, Vector::Constant(sampled.n_directions, 0.5),
                                   &equidistant_rule(static_cast<int>(sampled.n) - 1), 0.5);
  points.recurring = true;
  sampled.heights  = heights(place, points, u);
  if (other != nullptr)
    {
      const Column differences = sampled.heights - heights(place, points, *other);
      sampled.difference       = differences.abs().maxCoeff();
      sampled.variation        = differences.maxCoeff() - differences.minCoeff();
    }

  sampled.rise = sampled.overshoot_of(sampled.heights);
  return sampled;
}

double PeakFinder::Sampled::overshoot_of(const Column &values) const
{
  Vector bends = Vector::Zero(n_directions);
  for (Index q = 0; q < values.size(); ++q)
    for_directions(q, [&](Index d, Index step, Index position) {
      if (position > 0 && position + 1 < n)
        bends[d] = std::max(bends[d], std::abs(2 * values[q] - values[q - step] - values[q + step]));
    });
  return rise_per_second_difference * bends.sum();
}

GoalPeak PeakFinder::climb(const Sampled &sampled, const Field &u) const
{
  const Column      &h      = sampled.heights;
  const double       lowest = h.maxCoeff() - sampled.rise;
  std::vector<Index> starts;
  for (Index q = 0; q < h.size(); ++q)
    {
      bool is_top = h[q] >= lowest;
      sampled.for_directions(q, [&](Index, Index step, Index position) {
        is_top = is_top && (position == 0 || h[q] > h[q - step]) && (position + 1 == sampled.n || h[q] >= h[q + step]);
      });
      if (is_top)
        starts.push_back(q);
    }
  std::ranges::stable_sort(starts, std::greater(), [&](Index q) { return h[q]; });
  starts.resize(std::min(starts.size(), most_starts));

  const double        spacing = 1. / static_cast<double>(sampled.n - 1);
  std::vector<Vector> places;
  for (const Index q : starts)
    {
      Vector &start = places.emplace_back(sampled.n_directions);
      sampled.for_directions(
          q, [&](Index d, Index, Index position) { start[d] = spacing * static_cast<double>(position); });
    }
  GoalPeak peak   = climb_from(sampled.place, places, spacing, u);
  peak.difference = sampled.difference;
  peak.variation  = sampled.variation;
  if (avoids_apex(forms, goal, sampled.place) && peak.point.axes[1].points()[0] > 1 - 100 * off_apex)
    peak.blur += blur_at_apex * h.abs().maxCoeff();
  return peak;
}

GoalPeak PeakFinder::climb_from(const SearchPlace &place, const std::vector<Vector> &starts, double reach,
                                const Field &u) const
{
  const StencilValues stencil = [&](const Vector &middle, double spacing) {
    return heights(place, points_around(place, middle, spacing > 0 ? &equidistant_rule(2) : nullptr, spacing), u);
  };
  std::pair<Vector, double> best{Vector(), -INFINITY};
  for (const Vector &start : starts)
    if (std::pair<Vector, double> top = climb_in_box(stencil, start, reach); top.second > best.second)
      best = std::move(top);
  SharpTop top{best.first, best.second};
  if (may_be_sharp(
          forms.problem().targets[goal].expression_in(forms.discretization.integration.cells[place.cell].label)) ||
      has_uneven_value(forms, place))
    top = close_in(stencil, top.place, top.height);
  return {place, points_around(place, top.place, nullptr, 0), top.height, 0, top.is_pole, top.blur, top.is_at_step};
}

double PeakFinder::lift_in(const SearchPlace &place, const Field &u) const
{
  const Points   &points   = forms.discretization.integration.cells[place.cell];
  const Material &material = forms.discretization.material(points);
  if (!material.diffusion->entries().empty())
    return INFINITY;
  const State   state(points.x, u.jet(points));
  const Column &source = forms.discretization.cells[place.cell].source;
  const double  drive  = (source.size() > 0 ? source.abs().maxCoeff() : 0) +
                       (material.reaction ? differentiate(material.reaction, state, 0).value.abs().maxCoeff() : 0);
  const double least_mu = differentiate(material.diffusion, state, 0).value.minCoeff();
  const double slope =
      differentiate(forms.problem().targets[goal].expression_in(points.label), state, 1).by_u.abs().maxCoeff();
  const double squared_diameter = (points.x.colwise().maxCoeff() - points.x.colwise().minCoeff()).square().sum();
  return least_mu > 0 ? slope * drive * squared_diameter / least_mu : INFINITY;
}

GoalPeaks PeakFinder::find(const Field &u, const Field *other, double reach) const
{
  std::vector<Sampled>                    all;
  std::vector<std::pair<Sampled, double>> too_curved;
  double                                  highest      = -INFINITY;
  const auto                              sample_where = [&](const auto &is_wanted) {
    forms.communicator().together([&] {
      for (const SearchPlace &place : forms.discretization.search_places[goal])
        {
          if (!is_wanted(place))
            continue;
          Sampled      sampled = sample(place, u, other);
          const double lift = place.obeys_maximum_principle ? lift_in(place, u) : INFINITY;
          if (sampled.rise > lifts_in_overshoot * lift)
            too_curved.emplace_back(std::move(sampled), lift);
          else
            highest = std::max(highest, all.emplace_back(std::move(sampled)).heights.maxCoeff());
        }
    });
    highest = mpi::max(highest, forms.communicator());
  };
  const auto may_be_cooled = [&](const SearchPlace &place) {
    return place.is_only_driven && forms.problem().conditions[place.label].flux->depends_on(Variable::u);
  };
  sample_where(std::not_fn(may_be_cooled));
  const CooledWalls cooled(forms.problem(), forms.problem().targets[goal], highest);
  sample_where([&](const SearchPlace &place) { return may_be_cooled(place) && !cooled.contains(place); });

  const auto may_be_highest = [&](const Sampled &sampled) {
    return sampled.heights.maxCoeff() + sampled.rise + reach * sampled.difference >= highest;
  };
  GoalPeaks found;
  forms.communicator().together([&] {
    for (const Sampled &sampled : all)
      if (may_be_highest(sampled))
        found.peaks.push_back(climb(sampled, u));
  });

  for (const GoalPeak &peak : found.peaks)
    highest = std::max(highest, peak.height);
  const double top = mpi::max(highest, forms.communicator());
  std::erase_if(all, [&](const Sampled &sampled) {
    return !has_uneven_value(forms, sampled.place) &&
           !may_be_sharp(forms.problem().targets[goal].expression_in(
               forms.discretization.integration.cells[sampled.place.cell].label));
  });
  forms.communicator().together([&] { add_narrow_peaks(all, top, u, found.peaks); });

  for (const auto &[sampled, lift] : too_curved)
    if (may_be_highest(sampled))
      found.overshoots.emplace_back(sampled.place.cell, lift);
  std::ranges::stable_sort(found.peaks, std::greater(), &GoalPeak::height);
  return found;
}

bool PeakFinder::is_sure_pole(const GoalPeak &peak, const Field &u, const Field &other) const
{
  const Points &points  = forms.discretization.integration.cells[peak.place.cell];
  const Columns largest = (u.jet(points) - other.jet(points)).abs().colwise().maxCoeff();
  return peak.is_pole && std::ranges::all_of(std::array{-sure_margin, sure_margin}, [&](double factor) {
           PeakFinder shifted = *this;
           shifted.offset     = factor * largest;
           return shifted.climb(shifted.sample(peak.place, u, nullptr), u).is_pole;
         });
}

Columns PeakFinder::slope_at(const GoalPeak &peak, const Field &u, double *by_value) const
{
  Columns slope;
  heights(peak.place, peak.point, u, &slope);
  if (by_value != nullptr)
    *by_value = slope(0, 0);
  if (peak.place.is_outer && forms.problem().conditions[peak.place.label].value)
    slope.col(0) = 0;
  return slope;
}

double PeakFinder::height_in_place_of(const GoalPeak &peak, const Field &u) const
{
  return heights(peak.place, forms.discretization.points_anywhere(peak.place.cell, peak.point.axes, peak.place.face),
                 u)[0];
}

std::pair<int, double> highest_peak(const std::vector<GoalPeak> &peaks, const Communicator &communicator)
{
  const std::vector<double> heights = mpi::all_gather(communicator, peaks.empty() ? -INFINITY : peaks[0].height);
  const auto                highest = std::ranges::max_element(heights);
  return {static_cast<int>(highest - heights.begin()), *highest};
}
} // namespace hpgoal
