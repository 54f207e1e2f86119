/// \file
/// Internal. One level of a run: the solution on a space, and all that is known of its error.
#pragma once

#include <hpgoal/adapt/adaptor.h>
#include <hpgoal/driver/settings.h>
#include <hpgoal/estimate/error_bar.h>
#include <hpgoal/estimate/parts.h>
#include <hpgoal/forms/flows.h>

namespace hpgoal
{
template <int dim>
struct Level
{
  struct Goal
  {
    EstimateParts parts;
    ErrorBudget   budget;
    CellErrors    errors;
    /// Where a maximum or a minimum lies.
    std::vector<double> place;
  };

  /// The enriched space has one or two degrees more in every cell.
  Space<dim> space, enriched;
  /// u_h and z_h, and their counterparts in the enriched space.
  Solution  solution;
  Reference reference;

  /// Those that are computed.
  std::vector<Goal>       goals;
  std::vector<StepRecord> steps;
  int                     linear_iterations = 0;
  /// Those of the enriched solution, if there is one.
  LabelFlows flows{};

  /// What derivatives of the goals need. The adjoints are those of the reference before any rivals were added.
  struct Forms
  {
    Discretization      discretization;
    Penalty             penalty;
    std::vector<Vector> adjoints;
  };
  /// Set if a goal has sensitivities, and the enriched problem was solved.
  std::shared_ptr<Forms> forms{};
};

/// What the earlier levels predict for the next one.
struct Expectation
{
  /// For each computed goal, the eta_S to expect. Empty on the first level.
  std::vector<double> eta_s;
  /// Whether to solve the enriched problems even if another Reconstruction is chosen.
  bool wants_error_bar = true;
};

/// What the enriched space adds on a level that this reconstruction steers.
template <int dim>
int added_degrees(const Space<dim> &space, const Settings &settings, EstimatorSettings::Reconstruction steering);

/// Collective. Throws a SolveError if the iteration fails, and Interrupted at a signal or when the time is up.
template <int dim>
Level<dim> solve_level(const std::shared_ptr<const BoundProblem> &problem, const Start<dim> &start,
                       const Settings &settings, const Expectation &expectation);
} // namespace hpgoal
