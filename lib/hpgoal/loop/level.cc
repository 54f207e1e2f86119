#include <hpgoal/base/interrupt.h>
#include <hpgoal/estimate/balance.h>
#include <hpgoal/estimate/corners.h>
#include <hpgoal/estimate/data_error.h>
#include <hpgoal/estimate/flat_spots.h>
#include <hpgoal/estimate/hidden_features.h>
#include <hpgoal/estimate/indicators.h>
#include <hpgoal/estimate/meaning.h>
#include <hpgoal/estimate/rival_peaks.h>
#include <hpgoal/linear/multigrid/local_solver.h>
#include <hpgoal/loop/level.h>
#include <hpgoal/loop/space_choice.h>
#include <hpgoal/nonlinear/continuation.h>
#include <hpgoal/space/continuous/vectors.h>
#include <hpgoal/space/patch.h>

namespace hpgoal
{
namespace
{
/// A symmetric error may have only even or only odd modes, which one added degree can miss, so the enriched space adds
/// two. Beyond these sizes, and on hexahedra of a fixed degree, it adds one: that is cheaper, but widens the error bar.
/// Tetrahedra always get two, which is fewer modes than one on hexahedra.
constexpr std::int64_t most_dofs_for_two_degrees = 500000, most_hexahedra_for_two_degrees = 1000;
/// If the enriched solution outgrows the penalty, the level is solved again with a larger one, up to this often in all.
constexpr int most_attempts = 3;

using Reconstruction = EstimatorSettings::Reconstruction;

/// Solves one level and estimates its error. The level's space and the enriched one share the quadrature and the
/// penalty. So a_h is the same form on both, and Galerkin orthogonality holds between their solutions.
template <int dim>
class LevelSolver
{
public:
  LevelSolver(const std::shared_ptr<const BoundProblem> &problem, const Start<dim> &start, const Settings &chosen,
              const Expectation &known)
      : settings(chosen), expectation(known), uses_patches(settings.estimator.reconstruction == Reconstruction::patch),
        steering(expectation.wants_error_bar ? Reconstruction::enriched : settings.estimator.reconstruction),
        level{start.space, start.space.enriched(added_degrees(start.space, settings, steering))},
        discretization(Discretization::create(problem, level.enriched, Integration::Family::gauss)),
        law_limits(continue_laws(discretization, start.space.layout->communicator())),
        penalty(discretization, *start.space.layout, start.u), forms{discretization, penalty, start.space.layout,
                                                                     settings.forms.symmetry_term ==
                                                                         FormSettings::SymmetryTerm::secant},
        enriched({discretization, penalty, level.enriched.layout, forms.secant}, enriched_solver(),
                 Phase::enriched_solves)
  {
  }

  Level<dim> run(Vector u) &&
  {
    check_boundary_values(discretization, forms.communicator());
    for (int attempt = 1;; ++attempt)
      {
        iterate_from(std::move(u));
        find_reference();
        if (attempt == most_attempts || !level.reference.is_solved() ||
            !penalty.raise_for(discretization, *level.enriched.layout, level.reference.u,
                               Penalty::Watch::penalized_cells))
          break;
        u = level.solution.u;
      }
    if (level.reference.is_solved())
      check_laws(enriched.forms, law_limits, linear->u, level.reference.u);
    const bool keeps_forms =
        level.reference.is_solved() &&
        std::ranges::any_of(forms.problem().goals, [](const Goal &goal) { return !goal.sensitivities.empty(); });
    std::vector<Vector> adjoints = keeps_forms ? level.reference.z : std::vector<Vector>();
    estimate();
    level.flows = flows_of(enriched.forms, level.reference.is_solved() ? level.reference.u : linear->u,
                           level.space.mesh->coarse().domain.is_axisymmetric);
    if (keeps_forms)
      level.forms = std::make_shared<typename Level<dim>::Forms>(
          typename Level<dim>::Forms{std::move(discretization), std::move(penalty), std::move(adjoints)});
    return std::move(level);
  }

private:
  std::unique_ptr<LinearSolver> enriched_solver() const
  {
    if (steering == Reconstruction::local)
      return std::make_unique<LocalSolver>();
    // Enriched solves that serve only the error bar need not use the solver that was chosen for the paper's method.
    const bool is_chosen = settings.estimator.reconstruction == Reconstruction::enriched;
    return LinearSolver::create(is_chosen ? settings.linear : LinearSettings(), *level.enriched.layout);
  }

  /// The nonlinear iteration. Whenever its stopping test asks for eta_S, the linear error is computed anew.
  void iterate(const Vector &u) { iterate(u, settings.forms); }
  void iterate(const Vector &u, const FormSettings &steps)
  {
    iteration.emplace(forms, penalty, Iteration::Options{steps, settings.iteration, settings.linear},
                      expectation.eta_s);
    level.solution = iteration->run(u, [&](const Solution &solution) {
      // The iteration may have raised the penalty since the last time.
      enriched.forget();
      LinearError::Reconstruction fit;
      if (uses_patches)
        fit = [&](const Vector &v) {
          return made_continuous(*level.enriched.layout, reconstruct_on_patches(level.space, level.enriched, v));
        };
      return linear.emplace(enriched, *forms.layout, solution, fit).eta_s();
    });
    level.steps.insert(level.steps.end(), iteration->records().begin(), iteration->records().end());
  }

  /// If the iteration cannot start from u, as for a law that vanishes there, continuation finds a better first guess.
  void iterate_from(Vector u)
  {
    std::exception_ptr failure;
    try
      {
        if (!penalty.is_degenerate())
          return iterate(u);
      }
    catch (const SolveError &)
      {
        // A linearization other than Newton's is the user's choice. Once it has taken a step, its failure stands.
        if (settings.forms.linearization != FormSettings::Linearization::newton && !iteration->records().empty())
          throw;
        failure = std::current_exception();
      }
    if (const std::optional<Vector> closer = continue_into_laws(forms, u, settings.linear))
      u = *closer;
    else if (failure)
      return iterate_with_frozen_laws(u, failure);
    penalty = Penalty(discretization, *forms.layout, u);
    iterate(u);
  }

  /// Newton's method can get stuck where a diffusion falls steeply with u, as at a change of phase. Kačanov's does not
  /// take that slope. If it fails too, the first failure stands.
  void iterate_with_frozen_laws(const Vector &u, const std::exception_ptr &failure)
  {
    FormSettings frozen  = settings.forms;
    frozen.linearization = FormSettings::Linearization::kacanov;
    try
      {
        if (forms.problem().law_depends_on(Variable::u))
          return iterate(u, frozen);
      }
    catch (const SolveError &)
      {
        std::rethrow_exception(failure);
      }
    std::rethrow_exception(failure);
  }

  /// Finds the enriched solutions u+ and z+. The first Newton step for them is the LinearError of the Jacobian at u_h.
  /// If the iteration used another adjoint, or patches, that has yet to be computed.
  void find_reference()
  {
    const bool is_derivative = settings.iteration.adjoint == IterationSettings::Adjoint::differentiated;
    if (steering != Reconstruction::patch && (uses_patches || !is_derivative))
      derivative.emplace(enriched, *forms.layout,
                         is_derivative ? level.solution : iteration->differentiated(level.solution.u));
    level.linear_iterations += iteration->linear_iterations();
    iteration.reset();
    const LinearError &first_step = derivative ? *derivative : *linear;
    if (steering == Reconstruction::enriched)
      level.reference = enriched_reference(enriched, first_step);
    else if (steering == Reconstruction::local)
      level.reference = local_reference(enriched, first_step);
    else if (level.space.mesh->has_triangles())
      level.reference = remeshing_reference(enriched, *forms.layout, first_step);
    else
      level.reference = linear_reference(first_step);
  }

  /// For each cell, how slowly its error may fall whatever its coefficients show. The paper's patches go without that.
  Vector known_exponents() const
  {
    if (steering == Reconstruction::patch)
      return Vector::Constant(forms.layout->n_owned_cells(), INFINITY);
    const PhaseTimer timer(Phase::estimate);
    return corner_exponents(*level.space.mesh, forms.problem())
        .cwiseMin(flat_spot_exponents(enriched.forms, level.reference.u));
  }

  /// The indicators and the tails. Those of a maximum also cover its rivals, which changes its adjoint.
  std::vector<CellErrors> localize_errors()
  {
    Reference                        &reference = level.reference;
    const LinearError                &own       = derivative ? *derivative : *linear;
    std::optional<LinearError>        widened;
    const Vector                      exponents = known_exponents();
    std::map<std::size_t, RivalPeaks> rivals;
    std::optional<Equations>          small;
    const auto                        small_equations = [&]() -> Equations                        &{
      if (!small)
        small.emplace(forms, LinearSettings()).linearize(level.solution.u, own.linearization);
      return *small;
    };
    for (std::size_t g = 0; g < reference.z.size() && reference.is_solved(); ++g)
      if (forms.problem().targets[g].is_extremum())
        rivals.try_emplace(g, enriched, g, linear->u, reference.u)
            .first->second.widen_adjoint(small_equations, reference.z[g],
                                         (widened ? *widened : widened.emplace(own)).adjoints[g].residual);

    std::vector<CellErrors> errors = localize(enriched, *forms.layout, widened ? *widened : own, reference, exponents);
    for (const auto &[g, peaks] : rivals)
      peaks.add_to_tail(*forms.layout, exponents, errors[g]);
    return errors;
  }

  /// Evaluates the parts of eta, the indicators of the cells, and what the error bar needs.
  void estimate()
  {
    const Reference        &reference = level.reference;
    std::vector<CellErrors> errors    = localize_errors();
    std::vector<ErrorFloor> floors(errors.size());
    if (steering != Reconstruction::patch)
      {
        const auto check = Discretization::create(discretization.problem, level.enriched, Integration::Family::check);
        floors           = check_quadrature(enriched, check, reference, errors);
        const double hidden_sources =
            find_hidden_features(*level.space.mesh, enriched.forms, check, reference, linear->u, errors);
        if (reference.is_solved() || !forms.problem().has_convection())
          check_balance(enriched, check, linear->u, reference.u, hidden_sources);
      }
    const std::vector<EstimateParts> parts =
        evaluate_parts(enriched, *linear, uses_patches ? linear_reference(*linear) : reference, settings.estimator);

    for (std::size_t g = 0; g < errors.size(); ++g)
      {
        const CellErrors &cells = errors[g];
        std::array        sums{cells.size.sum(),
                        cells.tail.sum(),
                        cells.data.sum(),
                        cells.unseen.sum(),
                        (cells.exponent.array() < 0).select(cells.tail, 0).sum(),
                        cells.smooth_tail.sum()};
        sum_in_place(sums, forms.communicator());
        const auto [size, tail, data, n_unseen, unresolved, smooth_tail] = sums;
        const Goal  &goal                                                = forms.problem().targets[g].goal;
        const double tolerance =
            std::max(goal.tolerance.value_or(0), goal.relative_tolerance.value_or(0) * std::abs(parts[g].value));
        const double unfinished =
            reference.is_solved()
                ? reference.unfinished[g] + check_single_value(enriched.forms, g, linear->u, reference.u, tolerance)
                : 0;
        const ErrorBudget budget{.value = parts[g].value,
                                 .enriched_value =
                                     uses_patches ? evaluate_goal(enriched.forms, g, reference.u, GoalSlope::none).value
                                                  : parts[g].reference_value,
                                 .size          = size,
                                 .tail          = tail,
                                 .data          = data,
                                 .unresolved    = unresolved,
                                 .unfinished    = unfinished,
                                 .round_off     = floors[g].round_off,
                                 .shape         = floors[g].shape,
                                 .is_reliable   = reference.is_solved() && n_unseen == 0,
                                 .has_triangles = level.space.mesh->has_triangles(),
                                 .smooth_tail   = smooth_tail};
        if (!std::isfinite(budget.value + budget.size + budget.tail + budget.data))
          throw SolveError("The estimate is not a number: the solution has left the range of floating-point numbers.");
        level.goals.push_back({parts[g], budget, std::move(errors[g])});
        if (forms.problem().targets[g].is_extremum())
          level.goals.back().place = enriched.goals(reference.u, GoalSlope::exact)[g].place;
      }
  }

  const Settings    &settings;
  const Expectation &expectation;
  /// Whether the reported estimate comes from the paper's fit, and where the indicators and the error bar come from.
  const bool           uses_patches;
  const Reconstruction steering;

  Level<dim>                  level;
  Discretization              discretization;
  const std::vector<LawLimit> law_limits;
  Penalty                     penalty;
  const Forms                 forms;
  Equations                   enriched;
  std::optional<Iteration>    iteration;
  /// `linear` gives the reported estimate. `derivative` belongs to the Jacobian at u_h, and is set only if it differs.
  std::optional<LinearError> linear, derivative;
};
} // namespace

template <int dim>
int added_degrees(const Space<dim> &space, const Settings &settings, Reconstruction steering)
{
  if (steering == Reconstruction::patch)
    return 1;
  if (settings.estimator.enrichment > 0)
    return settings.estimator.enrichment;

  const bool is_large =
      (space.layout->dofs().n_global() > most_dofs_for_two_degrees && !space.mesh->has_tetrahedra()) ||
      (space.layout->shape() == Shape::hexahedron &&
       (!settings.adaptation.adapts_degree() || space.mesh->n_global() > most_hexahedra_for_two_degrees));
  return is_large ? 1 : max_enrichment;
}

template <int dim>
Level<dim> solve_level(const std::shared_ptr<const BoundProblem> &problem, const Start<dim> &start,
                       const Settings &settings, const Expectation &expectation)
{
  const Interruptible scope(settings.max_seconds.value_or(INFINITY) - PhaseTimer::seconds());
  Level<dim>          level = LevelSolver<dim>(problem, start, settings, expectation).run(start.u);
  check_flow(level.space, *problem, level.solution.u);
  return level;
}

template int      added_degrees(const Space<2> &, const Settings &, Reconstruction);
template int      added_degrees(const Space<3> &, const Settings &, Reconstruction);
template Level<2> solve_level(const std::shared_ptr<const BoundProblem> &, const Start<2> &, const Settings &,
                              const Expectation &);
template Level<3> solve_level(const std::shared_ptr<const BoundProblem> &, const Start<3> &, const Settings &,
                              const Expectation &);
} // namespace hpgoal
