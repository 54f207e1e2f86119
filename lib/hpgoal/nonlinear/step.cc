#include <hpgoal/nonlinear/line_search.h>
#include <hpgoal/nonlinear/step.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The matrix asked for, and then ever safer ones.
std::vector<Linearization> ladder(const Linearization &asked, bool is_linear)
{
  std::vector<Linearization> rungs{asked};
  if (is_linear)
    return rungs;
  if (asked.kind == Linearization::Kind::newton)
    rungs.push_back({Linearization::Kind::kacanov});
  for (const double regularization : {1e-4, 1.})
    {
      rungs.push_back(rungs.back());
      rungs.back().regularization = regularization;
    }
  return rungs;
}
} // namespace

Step take_step(Equations &equations, Iterate &iterate, const Linearization &linearization, double reduction,
               std::span<const System> adjoints)
{
  const Vector load = -iterate.residual;
  std::string  cause;
  for (const Linearization &rung : ladder(linearization, equations.forms.problem().is_linear()))
    {
      Vector              direction = Vector::Zero(load.size());
      std::vector<System> systems{{&load, &direction}};
      systems.insert(systems.end(), adjoints.begin(), adjoints.end());
      equations.linearize(iterate.u, rung);
      try
        {
          equations.solve(systems, reduction);
        }
      catch (const LinearSolveError &error)
        {
          for (const System &adjoint : adjoints)
            adjoint.solution->setZero();
          cause = cause.empty() ? error.what() : cause;
          continue;
        }

      Step step{rung, 0, std::abs(equations.dot(load, direction)), equations.norm(load)};
      step.damping      = search_line(equations, iterate, direction);
      step.norm         = equations.norm(iterate.residual);
      step.at_round_off = step.norm <= equations.round_off(iterate.u);
      if (step.damping > 0)
        return step;
      cause = cause.empty() ? "No step reduces the residual." : cause;
    }
  throw NoConvergence(cause);
}

void StallDetector::check(const Step &step)
{
  idle        = step.energy < 0.95 * best_energy || step.norm < 0.95 * best_norm ? 0 : idle + 1;
  best_energy = idle == 0 ? std::min(best_energy, step.energy) : best_energy;
  best_norm   = idle == 0 ? std::min(best_norm, step.norm) : best_norm;
  if (idle > (step.linearization.kind == Linearization::Kind::newton ? 25 : 60))
    throw NoConvergence(fmt::format("It has made no progress in its last {} steps.", idle));
  if (++steps >= limit)
    throw NoConvergence(fmt::format("It has used all of its {} \"Maximum steps\".", limit));
}
} // namespace hpgoal
