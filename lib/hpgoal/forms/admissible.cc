#include <hpgoal/base/phases.h>
#include <hpgoal/forms/admissible.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/problem/range/continued_law.h>
#include <hpgoal/problem/range/law_range.h>
#include <hpgoal/problem/state.h>

#include <fmt/format.h>

#include <numeric>

namespace hpgoal
{
namespace
{
/// Where no bound on the solution is known, a law holds to within 2^-this of the way from the data to its pole.
constexpr int nearest_to_pole = 24;

enum class LawKind
{
  reaction,
  boundary_flux,
  diffusion,
  goal
};

Column plain_values(const Function &function, const Columns &x, const Columns *normal, double u)
{
  Columns jet = Columns::Zero(x.rows(), 1 + x.cols());
  jet.col(0)  = u;
  const State   state(x, std::move(jet), normal);
  Column        values(x.rows());
  const Request request{values.data()};
  function->evaluate(state.batch(), {&request, 1});
  return values;
}

/// `ends` holds the negative of the lowest value, and the highest, so that one reduction finds both.
void widen(std::array<double, 2> &ends, const Column &values)
{
  ends = {std::max(ends[0], -values.minCoeff()), std::max(ends[1], values.maxCoeff())};
}

/// What the maximum principle says of the solution. All members are collective.
class SolutionBounds
{
public:
  SolutionBounds(const Discretization &on, const Communicator &ranks)
      : discretization(on), problem(*on.problem), comm(ranks)
  {
    std::array<double, 2> of_values{-INFINITY, -INFINITY}, of_guess = of_values;
    for (const FacePoints &face : on.integration.faces)
      if (const Function &value = problem.conditions[face.label].value;
          value && face.n_sides == 1 && !problem.conditions[face.label].floating)
        widen(of_values, plain_values(value, face.x, &face.sides[0].normal, 0));
    for (const Points &cell : on.integration.cells)
      widen(of_guess,
            problem.initial_guess ? plain_values(problem.initial_guess, cell.x, nullptr, 0) : Column::Zero(1));
    max_in_place(of_values, comm);
    max_in_place(of_guess, comm);
    // The default guess of 0 says nothing about the branch that is meant, unless there is nothing else to go by.
    const bool uses_guess = std::isinf(of_values[0]) || of_guess[0] != 0 || of_guess[1] != 0;
    for (int end = 0; end < 2 && uses_guess; ++end)
      of_values[end] = std::max(of_values[end], of_guess[end]);
    data = {-of_values[0], of_values[1]};
  }

  /// The range of the values on the faces of cells with one of these labels.
  Interval values_around(const std::vector<bool> &regions) const
  {
    std::array<double, 2> ends{-INFINITY, -INFINITY};
    for (const FacePoints &face : discretization.integration.faces)
      if (const Function &value = problem.conditions[face.label].value;
          value && face.n_sides == 1 && !problem.conditions[face.label].floating &&
          face.sides[0].label < regions.size() && regions[face.sides[0].label])
        widen(ends, plain_values(value, face.x, &face.sides[0].normal, 0));
    max_in_place(ends, comm);
    return {-ends[0], ends[1]};
  }

  /// Whether the constant is a supersolution, for the side +1, or a subsolution, for -1. It must lie beyond the data.
  bool is_bound(double u, double side) const
  {
    // A turning point is found only to round-off, so that the law there may have the wrong sign by a little.
    const double near  = u - side * 1e-6 * (std::abs(u) + data.upper - data.lower);
    const auto   holds = [&](const Function &law, const Points &points, double sign, const Function &source) {
      const Columns *normal = points.face >= 0 ? &points.normal : nullptr;
      const Column   load   = source ? plain_values(source, points.x, normal, 0) : Column::Zero(points.size());
      if (!law)
        return (side * load <= 0).all();
      const Column value  = plain_values(law, points.x, normal, u),
                   change = plain_values(law, points.x, normal, near) - value;
      return (side * (sign * value - load) >= -1e-6 * change.abs()).all();
    };
    const bool in_cells = std::ranges::all_of(discretization.integration.cells, [&](const Points &cell) {
      const Material &material = discretization.material(cell);
      return material.flux_source.empty() && holds(material.reaction, cell, 1, material.source);
    });
    const bool on_faces = std::ranges::all_of(discretization.integration.faces, [&](const FacePoints &face) {
      return face.sign > 0 && holds(discretization.condition(face).flux_on(face.n_sides), face.sides[0], -1, {});
    });
    return !mpi::logical_or(!in_cells || !on_faces, comm) &&
           std::ranges::all_of(problem.total_fluxes, [&](double total) { return side * total <= 0; });
  }

  /// The range of the boundary values and the initial guess.
  Interval data;

private:
  const Discretization &discretization;
  const BoundProblem   &problem;
  const Communicator   &comm;
};

class LawContinuer
{
public:
  LawContinuer(const Discretization &on, const Communicator &ranks) : discretization(on), comm(ranks) {}

  /// Collective. `use` tells where the law is used.
  void treat(Function &law, LawKind kind, LawLimit use)
  {
    for (const Variable variable : {Variable::u, Variable::s})
      if (law && law->has_second_derivative(variable, variable) &&
          (variable == Variable::u || kind == LawKind::diffusion))
        {
          if (!bounds)
            bounds.emplace(discretization, comm);
          const LawSection section(law, variable, sample_arguments(use));
          if (variable == Variable::u)
            refuse_pole_between_values(law, section, use.regions);
          use.law      = law;
          use.variable = variable;
          use.range    = variable == Variable::s ? Interval{-INFINITY, end_in_gradient(section)}
                                                 : Interval{end_in_u(section, kind, -1), end_in_u(section, kind, 1)};
          if (std::isinf(use.range.lower) && std::isinf(use.range.upper))
            continue;
          law = continued(law, variable, use.range,
                          kind == LawKind::diffusion && variable == Variable::u ? Continuation::mirror
                                                                                : Continuation::tangent);
          limits.push_back(use);
        }
  }

  std::vector<LawLimit> limits;

private:
  /// The solution takes every value between those that are given around a region.
  void refuse_pole_between_values(const Function &law, const LawSection &section,
                                  const std::vector<bool> &regions) const
  {
    for (std::size_t v = 0; v < n_variables; ++v)
      if (static_cast<Variable>(v) != Variable::u && law->depends_on(static_cast<Variable>(v)))
        return;
    if (const std::optional<double> pole = section.pole_within(bounds->data))
      if (const Interval given = bounds->values_around(regions); given.lower < *pole && *pole < given.upper)
        throw SolveError(
            fmt::format("{}{} is infinite at u = {:.6g}, which lies between the boundary values {:.6g} and "
                        "{:.6g}. Keep it finite there.",
                        law.location().prefix(), law.name().empty() ? "A function" : law.name(),
                        std::abs(*pole) < 1e-12 * (given.upper - given.lower) ? 0 : *pole, given.lower, given.upper));
  }

  /// The same on all ranks: a point of the first cell or face that uses the law, and ordinary values for the rest.
  std::array<double, n_variables> sample_arguments(const LawLimit &use) const
  {
    std::vector<std::array<double, 3>> places;
    const auto offer = [&](const Points &points, const std::vector<bool> &labels, unsigned label) {
      if (places.empty() && label < labels.size() && labels[label])
        places.push_back({points.x(0, 0), points.x(0, 1), points.dim() == 3 ? points.x(0, 2) : 0});
    };
    for (const Points &cell : discretization.integration.cells)
      offer(cell, use.regions, cell.label);
    for (const FacePoints &face : discretization.integration.faces)
      offer(face.sides[0], use.boundaries, face.label);
    places = concatenate(places, comm);

    std::array<double, n_variables> arguments{};
    arguments.fill(1);
    if (!places.empty())
      std::ranges::copy(places.front(), arguments.begin());
    arguments[static_cast<std::size_t>(Variable::u)] = std::midpoint(bounds->data.lower, bounds->data.upper);
    arguments[static_cast<std::size_t>(Variable::s)] = 1e-6;
    return arguments;
  }

  static double end_in_gradient(const LawSection &section)
  {
    constexpr double                             smallest = 1e-6;
    const std::optional<LawSection::Singularity> found    = section.singularity(smallest, 1);
    return found && found->is_pole ? found->at - std::ldexp(found->at, -nearest_to_pole) : INFINITY;
  }

  double end_in_u(const LawSection &section, LawKind kind, double side) const
  {
    const Interval data  = bounds->data;
    const double   start = side < 0 ? data.lower : data.upper;
    const double   size  = data.upper > data.lower ? data.upper - data.lower : start != 0 ? std::abs(start) : 1;

    const std::optional<LawSection::Singularity> singular = section.singularity(start, side * size);
    if (kind == LawKind::reaction || kind == LawKind::boundary_flux)
      if (const std::optional<double> turn =
              section.turning_point(start, side * size, kind == LawKind::reaction ? 1 : -1);
          turn && (!singular || side * (singular->at - *turn) > 1e-6 * size) && bounds->is_bound(*turn, side))
        return *turn;
    if (!singular || (singular->is_pole && singular->at == start))
      return side * INFINITY;
    if (!singular->is_pole)
      return singular->at;

    // The further from the pole the law is cut off, the milder it stays.
    double end = start;
    for (int halvings = 1; halvings <= nearest_to_pole; ++halvings)
      if (end = std::midpoint(end, singular->at); bounds->is_bound(end, side))
        break;
    return end;
  }

  const Discretization         &discretization;
  const Communicator           &comm;
  std::optional<SolutionBounds> bounds;
};

std::vector<bool> only(std::size_t label)
{
  std::vector<bool> labels(label + 1);
  labels.back() = true;
  return labels;
}
} // namespace

std::vector<LawLimit> continue_laws(Discretization &discretization, const Communicator &communicator)
{
  const PhaseTimer timer(Phase::set_up);
  BoundProblem     problem = *discretization.problem;
  LawContinuer     continuer(discretization, communicator);
  for (std::size_t label = 0; label < problem.materials.size(); ++label)
    {
      continuer.treat(problem.materials[label].reaction, LawKind::reaction, {.regions = only(label)});
      problem.materials[label].diffusion = with_scalars(problem.materials[label].diffusion, [&](Function law, bool) {
        continuer.treat(law, LawKind::diffusion, {.regions = only(label)});
        return law;
      });
    }
  for (std::size_t label = 0; label < problem.conditions.size(); ++label)
    {
      continuer.treat(problem.conditions[label].flux, LawKind::boundary_flux, {.boundaries = only(label)});
      continuer.treat(problem.conditions[label].conductance, LawKind::diffusion, {.boundaries = only(label)});
    }
  for (BoundProblem::Target &target : problem.targets)
    if (target.goal.at.empty() && target.goal.quantity == Goal::Quantity::none && target.goal.overrides.empty())
      {
        Function expression = target.expressions[0];
        continuer.treat(expression, LawKind::goal, {.regions = target.in, .boundaries = target.on});
        std::ranges::fill(target.expressions, expression);
      }

  if (!continuer.limits.empty())
    discretization.problem = std::make_shared<const BoundProblem>(std::move(problem));
  return std::move(continuer.limits);
}
} // namespace hpgoal
