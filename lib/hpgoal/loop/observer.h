/// \file
/// Internal. How output, checkpoints and the hand-over to more ranks follow a run without being a part of its
/// algorithm.
#pragma once

#include <hpgoal/loop/level.h>

namespace hpgoal
{
/// Every rank makes each call. An observer may end the run by throwing on all ranks.
template <int dim>
class Observer
{
public:
  virtual ~Observer() = default;

  /// A level is about to be solved in this space.
  virtual void level_starts(const Space<dim> & /*space*/) {}
  /// The level has been solved, and the history has it.
  virtual void level_done(const Level<dim> & /*level*/) {}
  /// No level will follow this one, which is done.
  virtual void level_is_last(const Level<dim> & /*level*/) {}
  /// The next level has its space and its first guess. It is solved unless it is too large.
  virtual void space_adapted(const Start<dim> & /*next*/) {}
  /// Before that, if the next space is of another method. The sentence says which, and why.
  virtual void method_changed(const std::string & /*sentence*/) {}
};

/// Passes each call on to several observers in turn.
template <int dim>
class Observers final : public Observer<dim>
{
public:
  void add(Observer<dim> &observer) { all.push_back(&observer); }

  void level_starts(const Space<dim> &space) override
  {
    for (Observer<dim> *observer : all)
      observer->level_starts(space);
  }
  void level_done(const Level<dim> &level) override
  {
    for (Observer<dim> *observer : all)
      observer->level_done(level);
  }
  void level_is_last(const Level<dim> &level) override
  {
    for (Observer<dim> *observer : all)
      observer->level_is_last(level);
  }
  void space_adapted(const Start<dim> &next) override
  {
    for (Observer<dim> *observer : all)
      observer->space_adapted(next);
  }
  void method_changed(const std::string &sentence) override
  {
    for (Observer<dim> *observer : all)
      observer->method_changed(sentence);
  }

private:
  std::vector<Observer<dim> *> all;
};
} // namespace hpgoal
