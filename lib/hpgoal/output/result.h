/// \file
/// Public. What a run found, level by level.
#pragma once

#include <hpgoal/estimate/eta.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hpgoal
{
/// The derivative of a goal by a definition.
struct Sensitivity
{
  std::string name;
  /// Absent if it could not be taken. Result::reason says why.
  std::optional<double> value;
  /// Absent while the run has no grounds for one. It adapts to the goal, and not to its derivatives.
  std::optional<double> error_bar{};
};

/// One goal on one level.
struct GoalResult
{
  std::string name;
  double      value = 0;
  EtaParts    eta;
  /// |J(u) - value| <= error_bar. Absent while the run has no grounds for one.
  std::optional<double> error_bar;
  /// The absolute tolerance in force, the larger one if the goal has two. If it has none, what its formulas ask of it.
  double                tolerance = 0;
  std::optional<double> reference_value;
  /// The goal of the enriched solution, with an error bar of its own. Set only if the run reports its best value and
  /// this level has solved the enriched problem.
  std::optional<double> enriched_value, enriched_error_bar;

  /// Where a maximum or a minimum lies. Empty for other goals.
  std::vector<double> at{};
  /// Those that the goal asks for, on the last level of a run.
  std::vector<Sensitivity> sensitivities{};

  /// The pair that the run reports, and stops on: of the two above, the one with the narrower bar.
  double                best_value() const { return is_enriched_best() ? enriched_value.value_or(value) : value; }
  std::optional<double> best_error_bar() const { return is_enriched_best() ? enriched_error_bar : error_bar; }
  /// The signed estimate of J(u) - best_value(). The enriched value has the estimate in it already.
  double best_estimate() const { return is_enriched_best() ? 0 : eta.sum(); }

  bool is_enriched_best() const
  {
    return enriched_value && (!error_bar || (enriched_error_bar && *enriched_error_bar < *error_bar));
  }
  bool converged() const
  {
    const std::optional<double> bar = best_error_bar();
    return bar && *bar <= tolerance;
  }
};

/// One step of the nonlinear iteration, with its stopping test `algebraic <= threshold` for the goal furthest from it.
struct IterationResult
{
  int    step      = 0;
  double damping   = 1;
  double residual  = 0; ///< norm of the scaled residual after the step
  double algebraic = 0; ///< |a_h(u, z)|
  /// C_A |eta_S|, or the round-off floor. Absent before the first eta_S.
  std::optional<double> threshold;
  /// Whether eta_S was computed anew at this step.
  bool refreshed         = false;
  int  linear_iterations = 0;
};

struct LevelResult
{
  int                          level = 0;
  std::int64_t                 cells = 0;
  std::int64_t                 dofs  = 0;
  std::vector<GoalResult>      goals;
  std::vector<IterationResult> iterations;
  int                          linear_iterations = 0;
  /// Wall time since the problem file was opened.
  double seconds = 0;
  /// Those of the enriched space. 0 for a level from a checkpoint that does not have the number.
  std::int64_t enriched_dofs = 0;
};

/// Wall time and peak memory of one phase of the run, each the largest over the ranks.
struct PhaseResult
{
  std::string name;
  double      seconds        = 0;
  double      peak_megabytes = 0;
};

/// What enters the model through one boundary, or arises in one region. It has no error bar, since the run adapts to
/// its goals alone.
struct Flow
{
  enum class Kind
  {
    /// Through a boundary: by diffusion, and with the velocity.
    flux,
    convection,
    /// In a region.
    source,
    reaction,
    /// In magnetics, through a boundary and through a region.
    magnetic_flux,
    current
  };
  Kind kind = Kind::flux;
  /// The boundary or region, and its condition or material.
  std::string name, given;
  /// It is negative for what leaves.
  double inflow = 0;
};

struct Result
{
  /// Whether every goal is within its tolerance.
  bool converged = false;
  /// Why the run ended, as a sentence.
  std::string reason;
  /// All finished levels. There may be none.
  std::vector<LevelResult> levels;
  std::vector<PhaseResult> phases;
  double                   seconds = 0;
  /// Those of the last level, if this call has solved it.
  std::vector<Flow> flows{};
  /// What is probably not meant in the problem, as sentences.
  std::vector<std::string> warnings{};
};
} // namespace hpgoal
