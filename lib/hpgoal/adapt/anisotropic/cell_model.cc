#include <hpgoal/adapt/anisotropic/cell_model.h>
#include <hpgoal/geometry/point.h>

#include <numbers>

namespace hpgoal
{
namespace
{
/// The decay from one order to the next at which a higher and a lower degree are about equally good.
constexpr double neutral_decay = 0.3;
/// At degree 1 no decay can be measured. This one is assumed, which favours the higher degree a little.
constexpr double assumed_decay = 0.8 * neutral_decay;
/// No singularity r^lambda is believed to be stronger than this. A crack has 1/2.
constexpr double least_singular_exponent = 0.3;
/// One level stretches a cell by at most this aspect ratio. Derivatives on a cell say little about a much longer one.
constexpr double most_stretch = 6;
/// The search for the best stretch moves Stretch::skew by steps of these lengths. It accepts a step only if that leaves
/// less than the share `clear_gain` of the error.
constexpr std::array stretch_steps{0.4, 0.2, 0.1};
constexpr double     clear_gain = 0.98;
/// Neighbours want other stretches, so a cell gets only this share of the logarithm of what its own would gain.
constexpr double realized_stretch_gain = 0.6;
/// Logarithms are rounded to multiples of 1 / this. Finer steps let round-off change the mesh more often.
constexpr double steps_per_unit = 16;
/// Interpolation errors below this share of a function's largest coefficient are round-off.
constexpr double relative_coefficient_noise = 1e-13;

/// The interpolation errors of one function on one cell, for the degrees p - 1, p and p + 1, numbered from 0.
class Interpolation
{
public:
  /// Errors below `noise` say nothing about the function.
  Interpolation(const ElementModes &element, const double *coefficients, int cell_degree, double noise)
      : degree(cell_degree)
  {
    for (int option = 0; option < 3; ++option)
      {
        floors[option] = noise * std::pow(neutral_decay, option - 1);
        if (const int order = degree + option; order >= 2 && order <= element.degree())
          terms[option].emplace(element, coefficients, order);
      }
    const double decay = terms[0] ? (*this)(1, {}) / (*this)(0, {}) : assumed_decay;
    factors            = {1 / decay, 1, std::min(decay, 1.)};
  }

  double operator()(int option, const Stretch &stretch) const
  {
    const std::optional<LeadingTerms> &own = terms[option];
    return own ? own->error(stretch) + floors[option] : factors[option] * (*this)(1, stretch);
  }

  /// The lambda for which r^lambda at a vertex decays like this function. The terms of order k are taken to be
  /// proportional to (k + 1)^-(2 lambda + 2.5).
  double singular_exponent() const
  {
    const int    first = terms[0] ? 0 : 1;
    const double power = std::log((*this)(first, {}) / (*this)(2, {})) / std::log((degree + 3.) / (degree + first + 1));
    return std::clamp((power - 2.5) / 2, least_singular_exponent, static_cast<double>(degree));
  }

private:
  int                                        degree;
  std::array<std::optional<LeadingTerms>, 3> terms;
  std::array<double, 3>                      floors{}, factors{};
};

/// The stretch that minimizes `error`, by a search on ever finer hexagons.
template <typename Error>
Stretch best_stretch(const Error &error)
{
  const double reach = std::sinh(std::log(most_stretch) / 2);
  Stretch      best;
  double       lowest = error(best);
  for (const double step : stretch_steps)
    for (bool moved = true; moved;)
      {
        moved                = false;
        const Complex centre = best.skew;
        for (int k = 0; k < 6; ++k)
          if (const Stretch trial{centre + std::polar(step, k * std::numbers::pi / 3)};
              std::norm(trial.skew) <= reach * reach)
            if (const double value = error(trial); value < clear_gain * lowest)
              {
                best   = trial;
                lowest = value;
                moved  = true;
              }
      }
  return best;
}

/// The shape of the triangle after the stretch, which acts where the triangle is equilateral.
Metric stretched_shape(const std::array<Point<2>, 3> &x, const Stretch &stretch)
{
  const auto physical = [&](Complex w) {
    const double s = w.imag() / std::sqrt(0.75);
    return (w.real() - s / 2) * (x[1] - x[0]) + s * (x[2] - x[0]);
  };
  const std::array<Point<2>, 3> image{Point<2>{}, physical(stretch(1)), physical(stretch({0.5, std::sqrt(0.75)}))};
  return Metric::of_triangle(image) * (determinant<2>({image[1], image[2]}) / std::sqrt(0.75));
}

double noise_of(const Vector &function, const Communicator &communicator)
{
  const double largest = mpi::max(function.size() > 0 ? function.cwiseAbs().maxCoeff() : 0, communicator);
  return largest > 0 ? relative_coefficient_noise * largest : 1;
}

double rounded(double value)
{
  return std::round(steps_per_unit * value) / steps_per_unit;
}
} // namespace

double coarsely_rounded(double value)
{
  return value > 0 ? std::exp(rounded(std::log(value))) : 0;
}

std::vector<CellModel> model_cells(const TriangleMesh &mesh, const BlockLayout &layout, const BlockLayout &enriched,
                                   const Vector &u, const std::vector<GoalWeights> &goals, const Vector &unseen)
{
  const Communicator &communicator = layout.communicator();
  const int           n_cells      = layout.n_owned_cells();
  const auto corners_of = [&](int cell) { return mesh.points(mesh.triangles[layout.cells().first_owned() + cell]); };
  const auto interpolations = [&](const Vector &function) {
    const double               noise = noise_of(function, communicator);
    std::vector<Interpolation> result;
    result.reserve(n_cells);
    for (int cell = 0; cell < n_cells; ++cell)
      result.emplace_back(enriched.element(cell), &function[enriched.offset(cell)], layout.degree(cell), noise);
    return result;
  };
  const auto to_gradient = [&](int cell, int option, const Stretch &stretch) {
    const double order = layout.degree(cell) + option;
    return order * order * stretched_shape(corners_of(cell), stretch).trace();
  };

  // Each adjoint is scaled so that its products add up to its goal's indicators.
  const std::vector<Interpolation>        primal = interpolations(u);
  std::vector<std::vector<Interpolation>> adjoints;
  std::vector<double>                     scales;
  for (const GoalWeights &goal : goals)
    {
      adjoints.push_back(interpolations(*goal.adjoint));
      double sum = 0;
      for (int cell = 0; cell < n_cells; ++cell)
        sum += to_gradient(cell, 1, {}) * primal[cell](1, {}) * adjoints.back()[cell](1, {});
      scales.push_back((mpi::sum(goal.indicators.sum(), communicator) + 1e-100) / mpi::sum(sum, communicator));
    }

  std::vector<CellModel> models(n_cells);
  for (int cell = 0; cell < n_cells; ++cell)
    {
      CellModel &model  = models[cell];
      model.degree      = layout.degree(cell);
      model.must_shrink = unseen[cell] > 0;
      const auto error  = [&](int option, const Stretch &stretch) {
        double adjoint = 0;
        for (std::size_t g = 0; g < goals.size(); ++g)
          adjoint += scales[g] * adjoints[g][cell](option, stretch);
        return to_gradient(cell, option, stretch) * primal[cell](option, stretch) * adjoint;
      };
      const double present = error(1, {});
      for (int option = 0; option < 3; ++option)
        {
          const Stretch stretch = best_stretch([&](const Stretch &trial) { return error(option, trial); });

          const double log_gain = std::lerp(std::log(error(option, {}) / present),
                                            std::log(error(option, stretch) / present), realized_stretch_gain);
          model.options[option] = {rounded(log_gain), stretched_shape(corners_of(cell), stretch),
                                   2 * std::asinh(std::abs(stretch.skew))};
        }

      double adjoint_exponent = 0, total = 0;
      for (std::size_t g = 0; g < goals.size(); ++g)
        {
          const double share = scales[g] * adjoints[g][cell](1, {});
          adjoint_exponent += share * adjoints[g][cell].singular_exponent();
          total += share;
          model.indicator += goals[g].indicators[cell];
        }
      model.singular_rate = rounded(primal[cell].singular_exponent() + adjoint_exponent / total);
      model.product       = coarsely_rounded(present);
      model.indicator     = coarsely_rounded(model.indicator);
    }
  return concatenate(models, communicator);
}
} // namespace hpgoal
