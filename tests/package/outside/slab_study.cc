// A slab with the conductivity k and the source 1, between two cold walls. Its mean is 1/(12 k).
#include <hpgoal/driver/study.h>
#include <hpgoal/problem/differentiate.h>

#include <cstdio>

int main()
{
  using namespace hpgoal;

  const Study study = [](const NamedValues &changed) {
    const double k = changed.contains("k") ? changed.at("k") : 1;
    Problem      problem;
    problem.definitions = {{"k", k}};
    problem.sweeps      = {{"k", {0.5, 1, 2}}};
    problem.mesh        = {.box_lower = {0, 0}, .box_upper = {1, 1}};
    problem.equation    = {.diffusion = k, .source = 1.};
    problem.boundaries  = {{.names = {{"left", "right"}}, .value = 0.}};
    problem.goals = {{.name = "mean", .expression = parse_function("u"), .tolerance = 1e-9, .sensitivities = {"k"}}};
    return problem;
  };

  const StudyResult result = solve_study(study);
  if (!result.converged)
    {
      std::puts(result.reason.c_str());
      return 3;
    }
  for (const StudyPoint &point : result.points)
    {
      const GoalResult &mean = point.result.levels.back().goals[0];
      std::printf("%g %.12g %.12g\n", point.definitions.at("k"), mean.value, mean.sensitivities[0].value.value_or(0));
    }
}
