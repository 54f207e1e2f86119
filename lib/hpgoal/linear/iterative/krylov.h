/// \file
/// Internal. deal.II's CG and GMRES, and the paper's BiCG for two systems at once.
#pragma once

#include <hpgoal/linear/iterative/stopping.h>
#include <hpgoal/linear/linear_solver.h>
#include <hpgoal/linear/scaled_matrix.h>

namespace hpgoal
{
/// Collective. A fixed linear approximation of the inverse of the matrix, or with the flag of that of its transpose.
using Preconditioner = std::function<Vector(const Vector &, bool)>;

/// A method that fails leaves the first guess as it was.
struct Progress
{
  int  iterations = 0;
  bool converged  = false;
};

/// For a symmetric matrix and preconditioner. Fails at once if either turns out not to be positive definite.
Progress conjugate_gradients(const ScaledMatrix &a, const Preconditioner &inverse, const System &system,
                             const Stopping &stopping);

/// Preconditioned from the left, and restarted as rarely as memory allows.
Progress gmres(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const Stopping &stopping);

/// The residual of `partner`, a system with the transposed matrix, serves as the shadow residual, so that both
/// systems advance in each iteration. Without a partner the shadow starts as the system's own residual.
Progress bicg(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const System *partner,
              const Stopping &stopping);

/// Conjugate gradients where they work, and GMRES elsewhere.
Progress iterate(const ScaledMatrix &a, const Preconditioner &inverse, const System &system, const Stopping &stopping);
} // namespace hpgoal
