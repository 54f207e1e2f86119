#include <hpgoal/base/interrupt.h>
#include <hpgoal/linear/iterative/krylov.h>

#include <algorithm>
#include <utility>

namespace hpgoal
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// Watches the norm of one preconditioned residual.
class Monitor
{
public:
  /// `guess` is the norm of the first guess, whose last digit is as far as anything can be corrected.
  Monitor(const Stopping &rules, double first_norm, double guess)
      : stopping(rules), first(first_norm), target(std::max(rules.reduction * first_norm, epsilon * guess))
  {
  }

  bool is_met(double norm) const { return norm <= target && std::isfinite(norm); }

  bool is_hopeless(int iterations, double norm) const
  {
    if (!std::isfinite(norm) || iterations >= stopping.max_iterations)
      return true;
    return iterations >= stopping.patience &&
           stopping.max_iterations * std::log(norm / first) > iterations * std::log(target / first);
  }

private:
  Stopping stopping;
  double   first, target;
};

/// The least-squares problem of GMRES, kept triangular by Givens rotations.
class Hessenberg
{
public:
  Hessenberg(int size, double norm) : triangle(size, size), rotated(Vector::Zero(size + 1)) { rotated[0] = norm; }

  /// Returns the least residual.
  double append(Vector column)
  {
    const auto k = static_cast<Index>(rotations.size());
    for (Index i = 0; i < k; ++i)
      rotate(rotations[i], column[i], column[i + 1]);
    const double length = std::hypot(column[k], column[k + 1]);
    rotations.push_back({column[k] / length, column[k + 1] / length});
    column[k]                   = length;
    triangle.col(k).head(k + 1) = column.head(k + 1);
    rotate(rotations[k], rotated[k], rotated[k + 1]);
    return std::abs(rotated[k + 1]);
  }

  Vector solution() const
  {
    Vector y = rotated.head(std::ssize(rotations));
    for (Index k = y.size() - 1; k >= 0; --k)
      {
        y[k] /= triangle(k, k);
        y.head(k) -= y[k] * triangle.col(k).head(k);
      }
    return y;
  }

private:
  static void rotate(const std::array<double, 2> &by, double &x, double &y)
  {
    const double turned = by[0] * x + by[1] * y;
    y                   = by[0] * y - by[1] * x;
    x                   = turned;
  }

  Matrix                             triangle;
  Vector                             rotated;
  std::vector<std::array<double, 2>> rotations;
};

/// Makes `w` orthogonal to the basis, and returns its components and what is left of its norm.
Vector orthogonalize(const Distribution &dofs, const std::vector<Vector> &basis, Vector &w)
{
  const auto k      = std::ssize(basis);
  Vector     column = Vector::Zero(k + 1), products(k + 1);
  // Classical Gram-Schmidt needs few messages, and a second pass only after much cancellation.
  for (int pass = 0; pass < 2; ++pass)
    {
      for (Index i = 0; i < k; ++i)
        products[i] = basis[i].dot(w);
      products[k] = w.squaredNorm();
      sum_in_place({products.data(), basis.size() + 1}, dofs.communicator());
      for (Index i = 0; i < k; ++i)
        w -= products[i] * basis[i];
      column += products;
      column[k] = dofs.norm(w);
      if (column[k] > 0.1 * std::sqrt(products[k]))
        break;
    }
  return column;
}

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

Progress conjugate_gradients(const ScaledMatrix &a, const Preconditioner &inverse, const System &system,
                             const Stopping &stopping)
{
  const Distribution &dofs     = a.layout().dofs();
  Vector              residual = a.residual(system), direction = inverse(residual, false), x = *system.solution;
  double              energy = dofs.dot(residual, direction);
  const Monitor       monitor(stopping, std::sqrt(energy), std::sqrt(dofs.dot(x, x.cwiseProduct(a.scales()))));

  int iterations = 0;
  for (; !monitor.is_met(std::sqrt(energy)); ++iterations)
    {
      if (monitor.is_hopeless(iterations, std::sqrt(energy)))
        return {iterations, false};
      Interruptible::poll(dofs.communicator());
      const Vector product   = a.times(direction, false);
      const double curvature = dofs.dot(direction, product);
      if (!(curvature > 0))
        return {iterations, false};
      x += energy / curvature * direction;
      residual -= energy / curvature * product;
      const Vector error  = inverse(residual, false);
      const double before = std::exchange(energy, dofs.dot(residual, error));
      direction           = error + energy / before * direction;
    }
  *system.solution = std::move(x);
  return {iterations, true};
}

Progress gmres(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const Stopping &stopping)
{
  constexpr double    basis_entries = 5e7;
  const Distribution &dofs          = a.layout().dofs();
  const double        per_rank      = 1 + static_cast<double>(dofs.n_global()) / dofs.communicator().size();
  const int           restart =
      std::min(stopping.max_iterations, static_cast<int>(std::clamp(basis_entries / per_rank, 25., 250.)));

  const Vector  first_residual = a.residual(system);
  Vector        correction = a.layout().zeros(), w = inverse(first_residual, system.transposed);
  double        norm = dofs.norm(w);
  const Monitor monitor(stopping, norm, dofs.norm(*system.solution));

  int iterations = 0;
  while (!monitor.is_met(norm))
    {
      Hessenberg          hessenberg(restart, norm);
      std::vector<Vector> basis;
      for (double length = norm; std::ssize(basis) < restart && !monitor.is_met(norm); ++iterations)
        {
          if (monitor.is_hopeless(iterations, norm))
            return {iterations, false};
          basis.emplace_back(w / length);
          Interruptible::poll(dofs.communicator());
          w                   = inverse(a.times(basis.back(), system.transposed), system.transposed);
          const Vector column = orthogonalize(dofs, basis, w);
          length              = column[column.size() - 1];
          norm                = hessenberg.append(column);
        }
      const Vector weights = hessenberg.solution();
      for (Index i = 0; i < weights.size(); ++i)
        correction += weights[i] * basis[i];
      if (monitor.is_met(norm))
        break;
      if (monitor.is_hopeless(iterations, norm))
        return {iterations, false};

      const Vector residual = first_residual - a.times(correction, system.transposed);
      if (a.backward_error(residual, first_residual, correction) <= epsilon)
        break;
      w    = inverse(residual, system.transposed);
      norm = dofs.norm(w);
    }
  *system.solution += correction;
  return {iterations, true};
}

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
      if (monitor.is_met(norm) && (partner == nullptr || shadow_monitor.is_met(dofs.norm(shadow.error))))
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

Progress iterate(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const Stopping &stopping)
{
  Progress first;
  if (a.blocks().symmetric)
    first = conjugate_gradients(a, inverse, system, stopping);
  if (first.converged || first.iterations >= std::min(stopping.patience, stopping.max_iterations))
    return first;
  const Progress second = gmres(a, inverse, system, stopping);
  return {first.iterations + second.iterations, second.converged};
}
} // namespace hpgoal
