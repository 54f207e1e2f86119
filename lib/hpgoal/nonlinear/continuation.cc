#include <hpgoal/nonlinear/continuation.h>
#include <hpgoal/nonlinear/step.h>
#include <hpgoal/problem/matrix_law.h>

namespace hpgoal
{
namespace
{
/// (1 - share) law + share constant
class Blend : public Function::Definition
{
public:
  Blend(Function original, double stand_in, double share_of_stand_in)
      : law(std::move(original)), constant(stand_in), share(share_of_stand_in)
  {
  }

  bool depends_on(Variable variable) const override { return law->depends_on(variable); }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    law->evaluate(batch, requests);
    for (const Request &request : requests)
      for (double &value : std::span(request.out, batch.size))
        value = (1 - share) * value + (request.first == Variable::none ? share * constant : 0);
  }

private:
  Function law;
  double   constant, share;
};

class Path
{
public:
  Path(const Forms &target, const LinearSettings &linear)
      : forms(target), blended(target.discretization), settings(linear)
  {
  }

  /// Newton's method for one blend, from u. Leaves u alone if it fails.
  bool solve(double constant, double share, Vector &u)
  {
    BoundProblem problem = forms.problem();
    for (Material &material : problem.materials)
      if (Function &law = material.diffusion; law.depends_on_state() && share > 0)
        law = share == 1 ? Function(constant) : with_scalars(law, [&](const Function &scalar, bool is_off_diagonal) {
          return Function(std::make_shared<Blend>(scalar, is_off_diagonal ? 0 : constant, share));
        });
    blended.problem = std::make_shared<const BoundProblem>(std::move(problem));
    try
      {
        u = converge(u);
        return true;
      }
    catch (const SolveError &)
      {
        return false;
      }
  }

  /// A constant with which the solution has about the size at which the laws take that value.
  std::optional<double> matching_constant(Vector &u)
  {
    double constant  = typical_slope(forms.discretization, *forms.layout, u);
    constant         = constant > 0 ? constant : 1;
    double last_move = 0, last_mismatch = 0;
    for (int attempt = 0; attempt < 12; ++attempt)
      {
        if (!solve(constant, 1, u))
          return std::nullopt;
        const double mismatch = std::log(typical_slope(forms.discretization, *forms.layout, u) / constant);
        if (!std::isfinite(mismatch) || std::abs(mismatch) < 0.5)
          break;
        // The secant method on the logarithms, in which a power law is a straight line.
        const double rate = attempt == 0 ? 0.3 : std::clamp(last_move / (last_mismatch - mismatch), 0.02, 3.);
        last_move         = std::clamp(rate * mismatch, -30., 30.);
        last_mismatch     = mismatch;
        constant *= std::exp(last_move);
      }
    return constant;
  }

private:
  Vector converge(const Vector &start) const
  {
    Penalty       penalty(blended, *forms.layout, start);
    Equations     equations({blended, penalty, forms.layout, forms.secant}, settings);
    Iterate       iterate = equations.at(start);
    StallDetector stall_detector(40);
    while (true)
      {
        const Step step = take_step(equations, iterate, {}, 1e-4);
        if (penalty.raise_for(blended, *forms.layout, iterate.u))
          {
            equations.forget();
            iterate = equations.at(iterate.u);
            stall_detector.forget_progress();
          }
        else if (step.at_round_off || (step.is_regular({}) && step.norm < 0.5 * step.norm_before &&
                                       step.norm < 1e9 * equations.round_off(iterate.u)))
          return iterate.u;
        stall_detector.check(step);
      }
  }

  const Forms          &forms;
  Discretization        blended;
  const LinearSettings &settings;
};
} // namespace

std::optional<Vector> continue_into_laws(const Forms &forms, Vector u, const LinearSettings &settings)
{
  if (forms.problem().has_linear_laws())
    return std::nullopt;
  Path                        path(forms, settings);
  const std::optional<double> constant = path.matching_constant(u);
  if (!constant)
    return std::nullopt;

  double share = 1, factor = 0.1;
  for (int attempt = 0; attempt < 30 && factor < 0.99; ++attempt)
    {
      const double next = share * factor < 1e-4 ? 0 : share * factor;
      if (!path.solve(*constant, next, u))
        factor = std::sqrt(factor);
      else if (next == 0)
        return u;
      else
        {
          share  = next;
          factor = std::max(factor * factor, 0.01);
        }
    }
  return std::nullopt;
}
} // namespace hpgoal
