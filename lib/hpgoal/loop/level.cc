#include <hpgoal/estimate/data_error.h>
#include <hpgoal/estimate/hidden_features.h>
#include <hpgoal/estimate/indicators.h>
#include <hpgoal/loop/level.h>
#include <hpgoal/nonlinear/continuation.h>
#include <hpgoal/space/continuous/vectors.h>
#include <hpgoal/space/patch.h>

namespace hpgoal
{
namespace
{
template <int dim>
int added_degrees(const Space<dim> &space, const Settings &settings, bool solves_enriched)
{
  if (!solves_enriched)
    return 1;
  if (settings.estimator.enrichment > 0)
    return settings.estimator.enrichment;
  // One degree is blind to half of all symmetric errors, but the second makes large levels too costly, in 3D early.
  const bool is_large = space.layout->dofs().n_global() > 500000 ||
                        (dim == 3 && (!settings.adaptation.adapts_degree() || space.mesh->n_global() > 1000));
  return is_large ? 1 : 2;
}

/// The enriched space has the same quadrature and penalty as the small one, so that it contains it exactly.
template <int dim>
class LevelSolver
{
public:
  LevelSolver(const std::shared_ptr<const BoundProblem> &problem, const Start<dim> &start, const Settings &chosen,
              const Expectation &known)
      : settings(chosen), expectation(known),
        uses_patches(settings.estimator.reconstruction == EstimatorSettings::Reconstruction::patch),
        solves_enriched(!uses_patches || expectation.wants_error_bar),
        level{start.space, start.space.enriched(added_degrees(start.space, settings, solves_enriched))},
        discretization(Discretization::create(problem, level.enriched, Integration::Family::gauss)),
        penalty(discretization, *start.space.layout, start.u), forms{discretization, penalty, start.space.layout,
                                                                     settings.forms.symmetry_term ==
                                                                         FormSettings::SymmetryTerm::secant},
        enriched({discretization, penalty, level.enriched.layout, forms.secant}, linear_for_enriched(),
                 Phase::enriched_solves)
  {
  }

  Level<dim> run(Vector u) &&
  {
    // If the enriched solution outgrows the penalty, the level is solved again with a larger one.
    for (int attempt = 1;; ++attempt)
      {
        iterate_from(std::move(u));
        find_reference();
        if (attempt == 3 || !level.reference.is_solved() ||
            !penalty.raise_for(discretization, *level.enriched.layout, level.reference.u))
          break;
        u = level.solution.u;
      }
    estimate();
    return std::move(level);
  }

private:
  LinearSettings linear_for_enriched() const
  {
    // Beside patches, the enriched solves are no part of the paper's method, and need not use its solvers.
    return uses_patches ? LinearSettings() : settings.linear;
  }

  void iterate(const Vector &u)
  {
    iteration.emplace(forms, penalty, Iteration::Options{settings.forms, settings.iteration, settings.linear},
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
        // Only a first guess can be mended. An iteration that the user chose must not be replaced behind their back.
        if (settings.forms.linearization != FormSettings::Linearization::newton && !iteration->records().empty())
          throw;
        failure = std::current_exception();
      }
    if (const std::optional<Vector> closer = continue_into_laws(forms, u, settings.linear))
      u = *closer;
    else if (failure)
      std::rethrow_exception(failure);
    penalty = Penalty(discretization, *forms.layout, u);
    iterate(u);
  }

  void find_reference()
  {
    const bool is_derivative = settings.iteration.adjoint == IterationSettings::Adjoint::differentiated;
    if (solves_enriched && (uses_patches || !is_derivative))
      derivative.emplace(enriched, *forms.layout,
                         is_derivative ? level.solution : iteration->differentiated(level.solution.u));
    level.linear_iterations += iteration->linear_iterations();
    iteration.reset();
    level.reference =
        solves_enriched ? enriched_reference(enriched, derivative ? *derivative : *linear) : linear_reference(*linear);
  }

  void estimate()
  {
    const Reference        &reference = level.reference;
    std::vector<CellErrors> errors = localize(enriched, *forms.layout, derivative ? *derivative : *linear, reference);
    std::vector<Floor>      floors(errors.size());
    if (solves_enriched)
      {
        const auto check = Discretization::create(discretization.problem, level.enriched, Integration::Family::check);
        floors           = check_quadrature(enriched, check, reference, errors);
        find_hidden_features(*level.space.mesh, enriched.forms, check, reference, errors);
      }

    const std::vector<Parts> parts =
        evaluate_parts(enriched, *linear, uses_patches ? linear_reference(*linear) : reference, settings.estimator);
    for (std::size_t g = 0; g < errors.size(); ++g)
      {
        std::array<double, 5> sums{errors[g].size.sum(), errors[g].tail.sum(), errors[g].data.sum(),
                                   errors[g].unseen.sum(),
                                   (errors[g].exponent.array() < 0).select(errors[g].tail, 0).sum()};
        sum_in_place(sums, forms.communicator());
        const Budget budget{parts[g].value,
                            uses_patches ? evaluate_goal(enriched.forms, g, reference.u, GoalSlope::none).value
                                         : parts[g].reference_value,
                            sums[0],
                            sums[1],
                            sums[2],
                            sums[4],
                            reference.is_solved() ? reference.unfinished[g] : 0,
                            floors[g].round_off,
                            floors[g].shape,
                            reference.is_solved() && sums[3] == 0};
        if (!std::isfinite(budget.value + budget.size + budget.tail + budget.data))
          throw SolveError("The estimate is not a number: the solution has left the range of floating-point numbers.");
        level.goals.push_back({parts[g], budget, std::move(errors[g])});
      }
  }

  const Settings    &settings;
  const Expectation &expectation;
  const bool         uses_patches, solves_enriched;

  Level<dim>               level;
  const Discretization     discretization;
  Penalty                  penalty;
  const Forms              forms;
  Equations                enriched;
  std::optional<Iteration> iteration;
  /// That of the reported estimate and, if it is another, that of enriched solves with the derivative.
  std::optional<LinearError> linear, derivative;
};
} // namespace

template <int dim>
Level<dim> solve_level(const std::shared_ptr<const BoundProblem> &problem, const Start<dim> &start,
                       const Settings &settings, const Expectation &expectation)
{
  return LevelSolver<dim>(problem, start, settings, expectation).run(start.u);
}

template Level<2> solve_level(const std::shared_ptr<const BoundProblem> &, const Start<2> &, const Settings &,
                              const Expectation &);
template Level<3> solve_level(const std::shared_ptr<const BoundProblem> &, const Start<3> &, const Settings &,
                              const Expectation &);
} // namespace hpgoal
