#include <hpgoal/adapt/cell_cost.h>

#include <cmath>

namespace hpgoal
{
unsigned cell_cost(int dim, int degree)
{
  // This is a fit to "tests/benchmarks/ranks.py costs". With n modes in the enriched space, the terms in n, n^2 and n^3
  // are the work at the quadrature points, on the cell's blocks, and for their factorization.
  const double n = std::pow(degree + 3, dim);
  return static_cast<unsigned>((dim == 2 ? 14 * n + 0.1 * n * n : 35 * n + 0.2 * n * n) + 1.5e-4 * n * n * n);
}
} // namespace hpgoal
