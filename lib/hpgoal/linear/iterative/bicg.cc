#include <hpgoal/base/interrupt.h>
#include <hpgoal/linear/iterative/krylov.h>

#include <utility>

namespace hpgoal
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// One of the two systems of BiCG.
struct Sequence
{
  Sequence(Vector first_residual, bool is_transposed, const Preconditioner &inverse)
      : transposed(is_transposed), residual(std::move(first_residual)), error(inverse(residual, transposed)),
        direction(error), correction(Vector::Zero(error.size()))
  {
  }

  void advance(double step, const Vector &product, const Preconditioner &inverse)
  {
    correction += step * direction;
    residual -= step * product;
    error = inverse(residual, transposed);
  }

  bool   transposed;
  Vector residual, error, direction, correction;
};
} // namespace

Progress bicg(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const System *partner,
              const Stopping &stopping)
{
  const Distribution &dofs = a.layout().dofs();
  Sequence            own(a.residual(system), system.transposed, inverse);
  Sequence            shadow(partner != nullptr ? a.residual(*partner) : own.residual, !system.transposed, inverse);

  const Monitor monitor(stopping, dofs.norm(own.error), dofs.norm(*system.solution));
  const Monitor shadow_monitor(stopping, dofs.norm(shadow.error),
                               partner != nullptr ? dofs.norm(*partner->solution) : 0);
  // Rounding errors are proportional to the largest residual on the way, so a surge spoils the result.
  const double surge = dofs.norm(own.error) * std::max(1e4, 0.01 * stopping.reduction / epsilon);

  int    iterations = 0;
  double overlap    = dofs.dot(shadow.residual, own.error);
  for (;; ++iterations)
    {
      const double norm = dofs.norm(own.error);
      if (monitor.is_met(iterations, norm) &&
          (partner == nullptr || shadow_monitor.is_met(iterations, dofs.norm(shadow.error))))
        break;
      if (monitor.is_hopeless(iterations, norm) || norm > surge)
        return {iterations, false};

      Interruptible::poll(dofs.communicator());
      const Vector product = a.times(own.direction, own.transposed);
      const double step    = overlap / dofs.dot(shadow.direction, product);
      if (!std::isnormal(step))
        return {iterations, false};
      own.advance(step, product, inverse);
      shadow.advance(step, a.times(shadow.direction, shadow.transposed), inverse);
      const double before = std::exchange(overlap, dofs.dot(shadow.residual, own.error));
      for (Sequence *sequence : {&own, &shadow})
        sequence->direction = sequence->error + overlap / before * sequence->direction;
    }
  *system.solution += own.correction;
  if (partner != nullptr)
    *partner->solution += shadow.correction;
  return {iterations, true};
}
} // namespace hpgoal
