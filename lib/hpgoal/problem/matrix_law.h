/// \file
/// Internal. A diffusion that is a matrix. As a scalar function it is the trace, which bounds its eigenvalues.
#pragma once

#include <hpgoal/problem/state.h>

#include <functional>

namespace hpgoal
{
inline bool is_matrix(const Function &law)
{
  return law && !law->entries().empty();
}

/// The number of rows of a matrix.
inline int dimension_of_matrix(const Function &law)
{
  return law->entries().size() == 4 ? 2 : 3;
}

/// Whether two functions are known to be equal. Either may be unset.
bool are_same(const Function &a, const Function &b);

/// The entries of a matrix that are not zero, or else the law itself.
std::vector<Function> scalars_of(const Function &law);

/// The law with each of those changed. `change` also learns whether it is off the diagonal.
Function with_scalars(const Function &law, const std::function<Function(const Function &, bool)> &change);

/// The law at one point of a state, as a matrix even if it is a scalar.
Matrix matrix_at(const Function &law, const State &state, Index point);

/// The least eigenvalue of a matrix at each point. Throws an InputError if it is not symmetric there.
Column least_eigenvalues(const Function &law, const State &state);

/// A sentence which says that the matrix is not positive definite at this point.
std::string describe_indefinite(const Function &law, const State &state, Index point);
} // namespace hpgoal
