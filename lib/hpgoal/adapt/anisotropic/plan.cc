#include <hpgoal/adapt/anisotropic/plan.h>
#include <hpgoal/mesh/remesh/metric_field.h>
#include <hpgoal/mesh/remesh/remesh.h>

#include <numbers>
#include <numeric>

namespace hpgoal
{
namespace
{
/// The area of a triangle with edges of length 1.
constexpr double unit_area = std::numbers::sqrt3 / 4;
/// The most that one level changes a cell's area, and the size at a singular corner. The model of a cell says little
/// about cells of a very different size.
constexpr double most_refinement = 30, most_coarsening = 4, most_grading = 100;
/// A cell's error is this share of what its neighbours suggest, and the rest its own indicator, which may be small by
/// cancellation. A higher share gives smoother meshes that follow the indicators less closely.
constexpr double trust_in_neighbours = 0.7;
/// A cell is at least this share of its length wide. Thinner ones lose their metric's determinant to round-off.
constexpr double least_relative_width = 3e-7;
/// A cell's size is at least the first share of its distance from the origin, or round-off would distort it. It is also
/// at least the second number, so that size^-4, the determinant of its metric, cannot overflow.
constexpr double least_relative_size = 1e-12, least_absolute_size = 1e-70;
/// Bisections of the logarithm of the price, between 1e-30 and 1. They find it to within 4%.
constexpr int price_bisections = 11;
/// A cell with unseen data is cut to a third of its size each way.
constexpr double area_ratio_for_unseen_data = 9;
/// Toward a singular corner, the cells are this many times as large as their distance from it.
constexpr double size_per_distance = 0.8;
/// Next to a large error, a cell grows by at most this factor in any direction. It may grow by more only for as long as
/// the share `share_of_worst_nearby` of the largest error around it would stay worth its price.
constexpr double safe_growth = 1.3, share_of_worst_nearby = 0.7;
/// The number of sweeps of favour_demanding_cells(), and the largest |log(area / planned area)| that counts in one.
constexpr int    favouring_sweeps = 3;
constexpr double most_log_excess  = 3;
/// A new cell's degree p changes by this * p * log(area / planned area), but by at most one.
constexpr double degree_per_log_excess = 0.25;

/// The planner's count of DoFs is only an estimate, so it aims at no more than the first share of `allowed_dofs`. A
/// mesh with fewer DoFs than both the second share of `fewest_dofs` and the third of `allowed_dofs`, or with more than
/// `allowed_dofs`, is planned again, up to `most_remeshings` times in all.
constexpr double aimed_share_of_limit = 0.92, enough_of_growth = 0.85, enough_of_limit = 0.86;
constexpr int    most_remeshings = 4;

double n_modes(double degree)
{
  return (degree + 1) * (degree + 2) / 2;
}

/// The errors as shares of their sum. Each blends the cell's indicator with its part, by CellModel::product, of the
/// indicators of the cells that touch it in the same region.
std::vector<double> present_errors(const TriangleMesh &mesh, const std::vector<std::vector<int>> &stars,
                                   const std::vector<CellModel> &models)
{
  std::vector<double> errors;
  for (int t = 0; t < mesh.n_triangles(); ++t)
    {
      double indicators = 0, products = 0;
      for (const int vertex : mesh.triangles[t].vertices)
        for (const int other : stars[vertex])
          if (mesh.triangles[other].label == mesh.triangles[t].label)
            {
              indicators += models[other].indicator;
              products += models[other].product;
            }
      const double suggested = products > 0 ? indicators * (models[t].product / products) : 0;
      // Where all indicators vanish, all cells count alike.
      errors.push_back(std::lerp(models[t].indicator, suggested, trust_in_neighbours) + 1e-200);
    }
  const double sum = std::accumulate(errors.begin(), errors.end(), 0.);
  for (double &error : errors)
    error = std::max(error / sum, 1e-30);
  return errors;
}

/// Adds a small size to both principal sizes of the metric. That limits how small and how thin a cell can get.
Metric within_round_off(const Metric &metric, const Point<2> &x)
{
  const Metric sizes    = metric.root().inverse();
  const double smallest = std::max(smallest_size(x), least_relative_width * sizes.trace());
  return (sizes + Metric{smallest, 0, smallest}).inverse().squared();
}

/// The area, the degree and the shape that the cells at a place have, or should have.
struct Target
{
  double log_area = 0;
  double degree   = 0;
  Metric shape;
};

class MetricPlanner
{
public:
  MetricPlanner(const TriangleMesh &old_mesh, const std::vector<CellModel> &cell_models, const PlanLimits &plan_limits)
      : mesh(old_mesh), models(cell_models), limits(plan_limits), stars(mesh.stars()),
        errors(present_errors(mesh, stars, models)), cells(models.size()), vertices(stars.size())
  {
    for (const TriangleMesh::Triangle &triangle : mesh.triangles)
      {
        const double area = mesh.area(triangle);
        present.push_back(
            {.log_area = std::log(area), .shape = Metric::of_triangle(mesh.points(triangle)) * (area / unit_area)});
        double &worst = worst_nearby.emplace_back();
        for (const int vertex : triangle.vertices)
          for (const int other : stars[vertex])
            worst = std::max(worst, errors[other]);
      }

    double low = std::log(1e-30), high = 0;
    for (int step = 0; step < price_bisections; ++step)
      {
        set_price((low + high) / 2);
        const bool finer     = dofs < limits.fewest_dofs || (dofs < limits.most_dofs && error > limits.reduction);
        (finer ? high : low) = log_price;
      }
  }

  double expected_dofs() const { return dofs; }

  MetricField field() const
  {
    std::vector<Metric> metrics;
    for (int v = 0; v < mesh.n_vertices(); ++v)
      {
        double log_area = vertices[v].log_area;
        for (const int t : stars[v])
          if (models[t].must_shrink)
            log_area = std::min(log_area, present[t].log_area - std::log(area_ratio_for_unseen_data));
        metrics.push_back(within_round_off(vertices[v].shape * (unit_area * std::exp(-log_area)), mesh.vertices[v].x));
      }
    MetricField result(mesh, metrics);
    for (int v = 0; v < mesh.n_corners; ++v)
      {
        const double wanted = std::sqrt(std::exp(singular_log_area(v)) / unit_area * metrics[v].density());
        const double least  = smallest_size(mesh.vertices[v].x) * std::sqrt(metrics[v].trace());
        result.grade_towards(v, std::min(1., std::max(wanted, least)), size_per_distance);
      }
    return result;
  }

  double degree_at(const TriangleLocator::Place &place) const
  {
    double degree = 0, total = 0;
    for (int k = 0; k < 3; ++k)
      {
        const double weight = std::max(place.weights[k], 0.);
        degree += weight * vertices[mesh.triangles[place.triangle].vertices[k]].degree;
        total += weight;
      }
    return degree / total;
  }

private:
  void set_price(double logarithm)
  {
    log_price = logarithm;
    error     = 0;
    for (int t = 0; t < mesh.n_triangles(); ++t)
      error += choose(t);
    for (int v = 0; v < mesh.n_vertices(); ++v)
      vertices[v] = mean_around(v);
    for (int sweep = 0; sweep < favouring_sweeps; ++sweep)
      favour_demanding_cells();
    dofs = 0;
    for (int t = 0; t < mesh.n_triangles(); ++t)
      dofs += n_modes(mean_in(t, &Target::degree)) * std::exp(present[t].log_area - mean_in(t, &Target::log_area));
  }

  double mean_in(int t, double Target::*quantity) const
  {
    const auto [a, b, c] = mesh.triangles[t].vertices;
    return (vertices[a].*quantity + vertices[b].*quantity + vertices[c].*quantity) / 3;
  }

  /// Sets the cell's target and returns its error. With cells of s times the area, degree q has the error e s^q at the
  /// cost c / s, where c is the price of one cell's DoFs. The sum is least at s^(q + 1) = c / (q e).
  double choose(int t)
  {
    // The higher the degree, the more it loses to a mesh that does not quite fit. Each degree is charged this
    // logarithm.
    constexpr double log_handicap = 0.2;
    const CellModel &model        = models[t];
    double           lowest = std::numeric_limits<double>::infinity(), chosen_error = 0, chosen_log_s = 0;
    int              chosen = 1;
    for (int option = 0; option < 3; ++option)
      {
        const int q = model.degree + option - 1;
        if (q < limits.lowest_degree || q > limits.highest_degree)
          continue;
        const double log_error = std::log(errors[t]) + model.options[option].log_gain + log_handicap * (option - 1);
        const double log_cost  = log_price + std::log(n_modes(q));
        const double log_s     = std::clamp((log_cost - log_error - std::log(q)) / (q + 1), -std::log(most_refinement),
                                            std::log(most_coarsening));
        const double new_error = std::exp(log_error + q * log_s), total = new_error + std::exp(log_cost - log_s);
        if (total < lowest)
          std::tie(lowest, chosen_error, chosen_log_s, chosen) = std::tuple(total, new_error, log_s, option);
      }

    // Where the coefficients fall slowly, so does the error at first, and the cell must shrink more for the same gain.
    const double degree = model.degree + chosen - 1, order = (degree + std::min(degree, model.singular_rate / 2)) / 2;
    if (chosen_log_s < 0)
      chosen_log_s = std::max(chosen_log_s * (degree + 1) / (order + 1), -std::log(most_refinement));
    cells[t] = with_limited_growth(t, model.options[chosen], degree, chosen_log_s);
    return chosen_error;
  }

  /// A cell that grows reaches places that it knows nothing of, such as the foot of a layer. So it may grow only by a
  /// little in any direction, unless its neighbours' errors are small too.
  Target with_limited_growth(int t, const CellModel::Option &best, double degree, double log_s) const
  {
    const double spare   = log_price + std::log(n_modes(degree) / (degree * share_of_worst_nearby * worst_nearby[t]));
    const double limit   = std::clamp(spare / (2 * degree + 2), std::log(safe_growth), std::log(most_coarsening) / 2);
    const double stretch = best.log_stretch;
    const double along = std::min((log_s + stretch) / 2, limit), across = std::min((log_s - stretch) / 2, limit);

    // The shape that lies as far along the shortest way from the present one to the best as the limit allows.
    const double kept  = along - across;
    Metric       shape = present[t].shape;
    if (stretch > 0)
      shape = (shape * std::sinh(stretch - kept) + best.shape * std::sinh(kept)) * (1 / std::sinh(stretch));
    return {present[t].log_area + along + across, degree, shape};
  }

  /// How many new cells the old one asks for.
  double count(int t) const { return std::exp(present[t].log_area - cells[t].log_area); }

  Target mean_around(int v) const
  {
    Target sum;
    double total = 0;
    for (const int t : stars[v])
      {
        const double weight = count(t);
        sum                 = {sum.log_area + weight * cells[t].log_area, sum.degree + weight * cells[t].degree,
                               sum.shape + cells[t].shape * weight};
        total += weight;
      }
    return {sum.log_area / total, sum.degree / total, sum.shape.shape()};
  }

  /// Averaging at the vertices leaves a thin layer coarser than planned, which costs far more than it saves. This
  /// changes each vertex's area so that the error and the price of the cells around it balance, for a typical degree.
  void favour_demanding_cells()
  {
    constexpr double    order = 3;
    std::vector<double> gains(vertices.size()), costs(vertices.size());
    for (int t = 0; t < mesh.n_triangles(); ++t)
      {
        const double excess =
            std::clamp(mean_in(t, &Target::log_area) - cells[t].log_area, -most_log_excess, most_log_excess);
        const double gain = count(t) * std::exp(order * excess), cost = count(t) * std::exp(-excess);
        for (const int v : mesh.triangles[t].vertices)
          {
            gains[v] += gain;
            costs[v] += cost;
          }
      }
    for (std::size_t v = 0; v < vertices.size(); ++v)
      vertices[v].log_area -= std::log(gains[v] / costs[v]) / (order + 1);
  }

  /// At a singularity the error falls with a low power of the size, and each halving adds only one ring of cells. So
  /// the size there goes straight to where one more ring is no longer worth its price.
  double singular_log_area(int corner) const
  {
    double smallest = std::numeric_limits<double>::infinity();
    for (const int t : stars[corner])
      {
        const double rate  = models[t].singular_rate;
        const double worth = std::log(errors[t] * rate / (2 * n_modes(cells[t].degree))) - log_price;
        if (worth > 0)
          smallest = std::min(smallest, present[t].log_area - 2 * std::min(worth / rate, std::log(most_grading)));
      }
    return smallest;
  }

  const TriangleMesh           &mesh;
  const std::vector<CellModel> &models;
  const PlanLimits             &limits;
  std::vector<std::vector<int>> stars;
  std::vector<double>           errors, worst_nearby;
  std::vector<Target>           present;

  /// The price of an unknown, and what follows from it.
  double              log_price = 0, error = 0, dofs = 0;
  std::vector<Target> cells, vertices;
};

NextMesh carry_out(const TriangleMesh &mesh, const MetricPlanner &planner, const PlanLimits &limits)
{
  const MetricField field = planner.field();
  NextMesh          plan{remesh(mesh, std::cref(field))};

  const TriangleLocator  locator(mesh);
  TriangleLocator::Place place;
  for (const TriangleMesh::Triangle &triangle : plan.mesh.triangles)
    {
      const Point<2> centre = plan.mesh.centre(triangle);
      place                 = locator.locate(centre, place.triangle, triangle.label);
      // No mesh fits exactly. The degree makes up for a cell that came out larger or smaller than planned.
      const double excess = std::log(plan.mesh.area(triangle) * field(centre).density() / unit_area);
      const double wanted = planner.degree_at(place);
      const long   degree = std::lround(wanted + std::clamp(degree_per_log_excess * wanted * excess, -1., 1.));
      plan.degrees.push_back(std::clamp(static_cast<int>(degree), limits.lowest_degree, limits.highest_degree));
    }
  return plan;
}
} // namespace

double smallest_size(const Point<2> &x)
{
  return std::max(least_relative_size * norm(x), least_absolute_size);
}

NextMesh plan_next_mesh(const TriangleMesh &mesh, const std::vector<CellModel> &models, PlanLimits limits)
{
  const double highest = aimed_share_of_limit * limits.allowed_dofs, wanted = std::min(limits.fewest_dofs, highest);
  const double enough = std::min(enough_of_growth * limits.fewest_dofs, enough_of_limit * limits.allowed_dofs);
  limits.fewest_dofs  = wanted;
  limits.most_dofs    = std::min(limits.most_dofs, highest);
  for (int attempt = 1;; ++attempt)
    {
      const MetricPlanner planner(mesh, models, limits);
      NextMesh            plan = carry_out(mesh, planner, limits);
      double              dofs = 0;
      for (const int degree : plan.degrees)
        dofs += n_modes(degree);
      if ((dofs >= enough && dofs <= limits.allowed_dofs) || attempt == most_remeshings)
        return plan;
      limits.fewest_dofs = limits.most_dofs = planner.expected_dofs() * (dofs < enough ? wanted : highest) / dofs;
    }
}
} // namespace hpgoal
