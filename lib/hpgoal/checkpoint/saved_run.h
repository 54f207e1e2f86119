/// \file
/// Internal. Puts the state of a run into a checkpoint, and takes it out again.
#pragma once

#include <hpgoal/checkpoint/checkpoint.h>
#include <hpgoal/loop/history.h>

namespace hpgoal
{
/// Appends the levels that the checkpoint lacks. Every number is stored under a name of its own.
void save_levels(const History &history, Checkpoint &checkpoint);
/// Adds all saved levels, judged by the tolerances that `history` has now.
void restore_levels(const Checkpoint &checkpoint, History &history);

/// The time of a run so far, and how it ended if it has.
void save_summary(const Result &result, Checkpoint &checkpoint);
/// A result without levels.
Result restore_summary(const Checkpoint &checkpoint);

/// Collective. `space` is the one that the adaptor returned last.
template <int dim>
void save_start(const Adaptor<dim> &adaptor, const Space<dim> &space, const Vector &u, Checkpoint &checkpoint);
/// Collective.
template <int dim>
Start<dim> restore_start(const Checkpoint &checkpoint, Adaptor<dim> &adaptor, const Communicator &comm);

/// A number that was saved alone, or 0.
double saved_number(const Checkpoint &checkpoint, const std::string &name);
} // namespace hpgoal
