/// \file
/// Internal. The derivatives of goals by definitions, from the last level of a run.
///
/// J_h(u) - a_h(u, z) is stationary at the solution u and its adjoint z. So its change with a definition, at fixed
/// coefficients of both, is that of the goal. That change is taken as a central difference, and needs no further solve.
#pragma once

#include <hpgoal/checkpoint/job.h>
#include <hpgoal/loop/observer.h>
#include <hpgoal/output/result.h>
#include <hpgoal/program/study/differences.h>
#include <hpgoal/program/study/varied_level.h>

namespace hpgoal
{
/// Writes them into the last level of a result. The arguments must outlive it.
template <int dim>
class SensitivityObserver final : public Observer<dim>
{
public:
  SensitivityObserver(const Problem &stated, const Setup<dim> &of_run, const Job &this_job, Result &into,
                      const Communicator &ranks)
      : problem(stated), setup(of_run), job(this_job), result(into), comm(ranks)
  {
  }

  void level_is_last(const Level<dim> &level) override;
  /// Once the run has ended. Lists all that were asked for, and fails the result if one could not be taken.
  void report_missing();

private:
  /// Not a number where a goal has none, which `failures` then explains. `goals` has their values and round-off.
  Column  slopes_by(const std::string &name, VariedLevel<dim> &forms, Differentiated goals);
  Problem varied_to(const std::string &name, double value) const;

  const Problem     &problem;
  const Setup<dim>  &setup;
  const Job         &job;
  Result            &result;
  const Communicator comm;

  /// By definition, for each goal.
  std::map<std::string, Column> slopes;
  std::string                   failures;
};
} // namespace hpgoal
