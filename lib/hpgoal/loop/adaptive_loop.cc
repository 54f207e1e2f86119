#include <hpgoal/loop/adaptive_loop.h>
#include <hpgoal/loop/memory_need.h>
#include <hpgoal/loop/space_choice.h>

namespace hpgoal
{
template <int dim>
void adapt_to_tolerance(const std::shared_ptr<const BoundProblem> &problem, Start<dim> start, const Settings &settings,
                        Adaptor<dim> &adaptor, History &history, Observer<dim> &observer)
{
  for (;;)
    {
      // Iterate until the algebraic error is small against the discretization error. Then estimate
      // J(u) - J_h(u_h) = eta_S + eta_A + eta_L + eta_J + eta_R, and split the estimate over the cells.
      observer.level_starts(start.space);
      require_memory_for(start.space, settings);
      const Level<dim> level = solve_level(problem, start, settings, history.expectation());
      history.add(level);
      observer.level_done(level);

      // Stop when the error bar of each goal is within its tolerance, or can never get there.
      std::vector<RefinementLimit> limits;
      for (const auto &goal : level.goals)
        limits.push_back(adaptor.refinement_limit(level.space, goal.errors));
      if (history.is_finished(limits))
        return observer.level_is_last(level);

      // Change the cells and the degrees where that gains the most, and take the solution along.
      start       = adaptor.adapt(history.request(level));
      start.space = chosen_space(start.space, *problem, settings);
      if (const std::string change = adaptor.change_of_method(); !change.empty())
        observer.method_changed(change);
      observer.space_adapted(start);
      if (!history.admits(*start.space.layout))
        return observer.level_is_last(level);
    }
}

template void adapt_to_tolerance(const std::shared_ptr<const BoundProblem> &, Start<2>, const Settings &, Adaptor<2> &,
                                 History &, Observer<2> &);
template void adapt_to_tolerance(const std::shared_ptr<const BoundProblem> &, Start<3>, const Settings &, Adaptor<3> &,
                                 History &, Observer<3> &);
} // namespace hpgoal
