/// \file
/// Internal. A run as a program sees it: one that may move to more ranks on its way.
#pragma once

#include <hpgoal/driver/solve.h>

#include <variant>

namespace hpgoal
{
struct Job
{
  /// How many ranks the run may ask for.
  int cores = 1;
  /// Whether it carries on from a HandOver, so that the folder and the screen are its own already.
  bool is_handed_over = false;
  /// The wall time from the opening of the problem file to the last PhaseTimer::restart().
  double seconds_before = 0;
};

/// The run has left its folder ready for this many ranks to carry on.
struct HandOver
{
  int ranks = 1;
};

/// As solve(), with MPI and the clock started.
std::variant<Result, HandOver> run_job(const Problem &problem, const Settings &settings, const Destination &destination,
                                       const Job &job);
} // namespace hpgoal
