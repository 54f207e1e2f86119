/// \file
/// Public. Everything about a run but its problem.
#pragma once

#include <hpgoal/adapt/adaptation_settings.h>
#include <hpgoal/estimate/estimator_settings.h>
#include <hpgoal/forms/form_settings.h>
#include <hpgoal/output/output_settings.h>
#include <hpgoal/solve/iteration_settings.h>
#include <hpgoal/solve/linear_settings.h>

#include <optional>

namespace hpgoal
{
struct Settings
{
  AdaptationSettings adaptation;
  FormSettings       forms;
  IterationSettings  iteration;
  LinearSettings     linear;
  EstimatorSettings  estimator;
  OutputSettings     output;
  int                max_dofs   = 2000000;
  int                max_levels = 100;
  /// Wall time for this call alone, whatever a checkpoint has had.
  std::optional<double> max_seconds;
  /// In a sweep, the fewest ranks that solve one point together.
  int ranks_per_point = 1;

  /// The defaults of the programs: the run chooses its method, and reports its best value. Those of Settings{} are
  /// discontinuous hp-HG from degree 2, until J_h(u_h) itself meets the tolerance.
  static Settings automatic();

  /// Declares the sections Method and Output.
  void declare(Parameters &root);
};
} // namespace hpgoal
