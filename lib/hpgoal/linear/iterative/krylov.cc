#include <hpgoal/base/interrupt.h>
#include <hpgoal/linear/iterative/krylov.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/vector_memory.templates.h>

namespace hpgoal
{
namespace
{
/// The kernels' vector with the members that deal.II's solvers ask for, so that nothing is copied.
struct SolverVector
{
  using value_type = double;

  void reinit(const SolverVector &model, bool /*omit_zeroing*/ = false)
  {
    dofs = model.dofs;
    entries.setZero(model.entries.size());
  }
  void swap(SolverVector &other) { entries.swap(other.entries); }

  SolverVector &operator=(double value)
  {
    entries.setConstant(value);
    return *this;
  }
  void operator*=(double factor) { entries *= factor; }
  void equ(double factor, const SolverVector &v) { entries = factor * v.entries; }
  void add(double factor, const SolverVector &v) { entries += factor * v.entries; }
  void sadd(double own, double factor, const SolverVector &v) { entries = own * entries + factor * v.entries; }

  double operator*(const SolverVector &v) const { return dofs->dot(entries, v.entries); }
  double add_and_dot(double factor, const SolverVector &v, const SolverVector &w)
  {
    add(factor, v);
    return *this * w;
  }
  double l2_norm() const { return dofs->norm(entries); }
  bool   all_zero() const { return !mpi::logical_or((entries.array() != 0).any(), dofs->communicator()); }

  std::size_t memory_consumption() const { return entries.size() * sizeof(double); }

  const Distribution *dofs = nullptr;
  Vector              entries;
};

/// A matrix or a preconditioner.
struct Operator
{
  void vmult(SolverVector &image, const SolverVector &x) const { image.entries = apply(x.entries); }

  std::function<Vector(const Vector &)> apply;
};

/// Leaves the decision to a function of the step and of the norm that the solver reports.
class Control final : public dealii::SolverControl
{
public:
  explicit Control(std::function<State(int, double)> decision) : decide(std::move(decision)) {}

  State check(unsigned step, double norm) override
  {
    lstep = step;
    return decide(static_cast<int>(step), norm);
  }

private:
  std::function<State(int, double)> decide;
};

Control::State judge(const Monitor &monitor, int step, double norm)
{
  return monitor.is_met(step, norm)        ? Control::success
         : monitor.is_hopeless(step, norm) ? Control::failure
                                           : Control::iterate;
}

/// SolverCG reports the plain norm of the residual r, which has units. This one shows r itself after each step.
class ObservedCG final : public dealii::SolverCG<SolverVector>
{
public:
  using SolverCG::SolverCG;
  std::function<void(const Vector &)> on_residual;

private:
  void print_vectors(unsigned /*step*/, const SolverVector & /*x*/, const SolverVector &r,
                     const SolverVector & /*d*/) const override
  {
    on_residual(r.entries);
  }
};

/// Solves for a correction of the first guess, which is added only on success.
Progress correct(auto &solver, const Control &control, const Operator &matrix, const Operator &preconditioner,
                 const SolverVector &first_residual, SolverVector &correction, const System &system)
{
  try
    {
      solver.solve(matrix, correction, first_residual, preconditioner);
    }
  catch (const Control::NoConvergence &)
    {
      return {static_cast<int>(control.last_step()), false};
    }
  *system.solution += correction.entries;
  return {static_cast<int>(control.last_step()), true};
}

/// GMRES restarts when its basis has this many entries on a rank, which is 400 MB, but within these numbers of vectors.
constexpr double basis_entries = 5e7, shortest_basis = 25, longest_basis = 250;
} // namespace

// It stops on sqrt(r . M r), the energy norm of the error as far as the preconditioner M knows it.
Progress conjugate_gradients(const ScaledMatrix &a, const Preconditioner &inverse, const System &system,
                             const Stopping &stopping)
{
  const Distribution &dofs = a.layout().dofs();
  const SolverVector  first_residual{&dofs, a.residual(system)};
  SolverVector        correction{&dofs, a.layout().zeros()};

  Vector     preconditioned;
  double     energy_norm  = 0;
  const auto precondition = [&](const Vector &residual) {
    preconditioned = inverse(residual, false);
    energy_norm    = std::sqrt(dofs.dot(residual, preconditioned));
  };
  precondition(first_residual.entries);

  const Vector &guess = *system.solution;
  const Monitor monitor(stopping, energy_norm, std::sqrt(dofs.dot(guess, guess.cwiseProduct(a.scales()))));
  bool          is_definite = true;
  Control control([&](int step, double) { return is_definite ? judge(monitor, step, energy_norm) : Control::failure; });
  const Operator matrix{[&](const Vector &direction) {
    Interruptible::poll(dofs.communicator());
    Vector product = a.times(direction, false);
    is_definite    = dofs.dot(direction, product) > 0;
    return product;
  }};

  dealii::PrimitiveVectorMemory<SolverVector> memory;
  ObservedCG                                  solver(control, memory);
  solver.on_residual = precondition;
  return correct(solver, control, matrix, {[&](const Vector &) { return preconditioned; }}, first_residual, correction,
                 system);
}

Progress gmres(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const Stopping &stopping)
{
  const Distribution &dofs = a.layout().dofs();
  const SolverVector  first_residual{&dofs, a.residual(system)};
  SolverVector        correction{&dofs, a.layout().zeros()};

  std::optional<Monitor> monitor;
  int                    last_step = -1;
  Control                control([&](int step, double norm) {
    if (step == 0)
      monitor.emplace(stopping, norm, dofs.norm(*system.solution));
    // A restart reports its step again. If the true residual is then round-off, more steps would not help.
    if (std::exchange(last_step, step) == step &&
        a.backward_error(first_residual.entries - a.times(correction.entries, system.transposed),
                                        first_residual.entries, correction.entries) <= std::numeric_limits<double>::epsilon())
      return Control::success;
    return judge(*monitor, step, norm);
  });
  const Operator         matrix{[&](const Vector &x) {
    Interruptible::poll(dofs.communicator());
    // The first product is that with the first correction, which is zero.
    return monitor ? a.times(x, system.transposed) : x;
  }};

  const double per_rank = 1 + static_cast<double>(dofs.n_global()) / dofs.communicator().size();
  const int    basis    = std::min(stopping.max_iterations,
                                   static_cast<int>(std::clamp(basis_entries / per_rank, shortest_basis, longest_basis)));
  using Solver          = dealii::SolverGMRES<SolverVector>;
  dealii::PrimitiveVectorMemory<SolverVector> memory;
  Solver                                      solver(control, memory, Solver::AdditionalData(std::max(basis, 1) + 2));
  return correct(solver, control, matrix, {[&](const Vector &r) { return inverse(r, system.transposed); }},
                 first_residual, correction, system);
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
