/// \file
/// Internal. A run may take several jobs: it can be resumed, and it can move to more ranks on its way.
#pragma once

#include <hpgoal/problem/problem.h>

#include <functional>

namespace hpgoal
{
struct Job
{
  /// How many ranks the run may ask for.
  int cores = 1;
  /// Whether it carries on from a hand-over, so that the folder and the screen are its own already.
  bool is_handed_over = false;
  /// The wall time from the opening of the problem file to the last PhaseTimer::restart().
  double seconds_before = 0;
  /// Whether the run may start again on a mesh that follows the drawn shape more closely.
  bool may_improve_shape = false;
  /// Makes the problem with another value of one definition, as sensitivities need it.
  std::function<Problem(const std::string &name, double value)> varied{};
};
} // namespace hpgoal
