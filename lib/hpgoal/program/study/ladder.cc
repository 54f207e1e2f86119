#include <hpgoal/program/study/ladder.h>

namespace hpgoal
{
template <int dim>
bool Ladder<dim>::begin(Setup<dim> &setup, std::shared_ptr<const Problem> problem)
{
  const auto are_alike = [](const typename CoarseMesh<dim>::Cell &a, const typename CoarseMesh<dim>::Cell &b) {
    return a.vertices == b.vertices && a.map.nodes == b.map.nodes && a.label == b.label &&
           a.face_labels == b.face_labels;
  };
  // Another guess may lead to another solution.
  const auto has_same_guess = [&] {
    const Space<dim> &space   = *setup.space;
    bool              differs = false;
    space.mesh->communicator().together(
        [&] { differs = space.project(problem->initial_guess) != space.project(guess); });
    return !mpi::logical_or(differs, space.mesh->communicator());
  };
  const bool goes_on = !rungs.empty() && setup.settings.forms.continuity == method.forms.continuity &&
                       setup.settings.adaptation.method == method.adaptation.method &&
                       std::ranges::equal(setup.coarse->cells, coarse->cells, are_alike) && has_same_guess();
  guess = problem->initial_guess;
  if (!goes_on)
    {
      rungs.clear();
      std::tie(adaptor, problem_of_adaptor, coarse, method) =
          std::tuple(setup.adaptor, std::move(problem), setup.coarse, setup.settings);
      return false;
    }

  Rung rung = std::move(rungs.back());
  rungs.pop_back();
  // An adaptor that keeps a mesh of its own must go back to that of the rung.
  if (!rung.mesh.shared.empty())
    {
      std::vector<int> degrees(rung.solved.space.mesh->n_owned());
      for (int c = 0; c < std::ssize(degrees); ++c)
        degrees[c] = rung.solved.space.layout->degree(c);
      adaptor->restore(rung.mesh, degrees);
    }
  std::tie(setup.adaptor, setup.space, setup.guess) = std::tuple(adaptor, rung.solved.space, std::move(rung.solved.u));
  return true;
}

template <int dim>
void Ladder<dim>::level_done(const Level<dim> &level)
{
  rungs.push_back({{level.space, level.solution.u}, adaptor->save(level.space)});
}

template <int dim>
void Ladder<dim>::end(const Result &result)
{
  if (!result.converged || rungs.size() < 2)
    return rungs.clear();
  rungs.pop_back();
  const auto is_ample = [](const GoalResult &goal) { return std::abs(goal.eta.sum()) <= goal.tolerance; };
  if (rungs.size() > 1 && std::ranges::all_of(result.levels.end()[-2].goals, is_ample))
    rungs.pop_back();
}

template class Ladder<2>;
template class Ladder<3>;
} // namespace hpgoal
