/// \file
/// Internal. Stops a run on one rank as soon as its levels are large enough to repay the start of more ranks.
#pragma once

#include <hpgoal/base/interrupt.h>
#include <hpgoal/loop/history.h>
#include <hpgoal/loop/observer.h>
#include <hpgoal/program/cores.h>

namespace hpgoal
{
/// Thrown to leave the adaptive loop. This many ranks should carry on from the run's checkpoint.
struct HandOver
{
  int ranks = 1;
};

template <int dim>
class HandOverObserver final : public Observer<dim>
{
public:
  /// Made once the input has been read, whose time the new ranks would have to spend again.
  HandOverObserver(const History &of_run, int level_limit, int usable_cores)
      : history(of_run), max_levels(level_limit), cores(usable_cores), input_seconds(PhaseTimer::seconds())
  {
  }

  void space_adapted(const Start<dim> & /*next*/) override
  {
    levels_ahead = std::clamp(history.expected_levels(), 1., farthest_outlook);
  }

  void level_starts(const Space<dim> &space) override
  {
    const double allowed = max_levels - static_cast<double>(history.result.levels.size());
    const int    ranks   = ranks_worth_starting(*space.layout, std::min(levels_ahead, allowed), input_seconds, cores);
    if (ranks > 1 && noted_signal() == 0)
      throw HandOver{ranks};
  }

private:
  /// Forecasts over more levels than this are too poor to go by.
  static constexpr double farthest_outlook = 6;

  const History &history;
  int            max_levels, cores;
  double         input_seconds;
  /// An error bar takes two levels at the least.
  double levels_ahead = 2;
};
} // namespace hpgoal
