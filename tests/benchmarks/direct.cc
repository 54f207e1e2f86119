// Times the multifrontal factorization against MUMPS on the same matrices. Both are ordered on blocks, use symmetry
// where there is any, and reuse their analysis. Fails unless ours is at least twice as fast on every matrix.
#include <unit/linear/model_matrix.h>

#include <hpgoal/linear/direct/factorization.h>

#include <fmt/format.h>

#include <ctime>

namespace
{
using namespace hpgoal;

double milliseconds(const std::function<void()> &work)
{
  const std::clock_t start = std::clock();
  work();
  return 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// CPU time for a factorization after the first, and for one substitution.
std::pair<double, double> measure(const ScaledMatrix &matrix, Factorization::Strategy strategy)
{
  Factorization factors;
  Matrix        column = noise(matrix.layout(), 1);
  factors.factorize(matrix, strategy);
  return {milliseconds([&] { factors.factorize(matrix, strategy); }),
          milliseconds([&] { factors.apply(column, false); })};
}

double compare(int dim, int n, int degree, double velocity)
{
  const Model        model{.dim = dim, .n = n, .degree = [degree](int) { return degree; }, .velocity = velocity};
  const ScaledMatrix matrix(model.matrix(model.layout()));
  const auto         own   = measure(matrix, Factorization::Strategy::cholesky);
  const auto         mumps = measure(matrix, Factorization::Strategy::pivoting);
  fmt::print("| {}D, degree {}{} | {} | {:.0f} | {:.0f} | {:.0f} | {:.0f} |\n", dim, degree,
             velocity != 0 ? ", convection" : "", matrix.layout().dofs().n_global(), own.first, mumps.first, own.second,
             mumps.second);
  return mumps.first / own.first;
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argc, argv);
  fmt::print("| Matrix | Unknowns | Factorize, ms | MUMPS | Substitute, ms | MUMPS |\n|---|---|---|---|---|---|\n");
  const double least = std::min(
      {compare(2, 128, 2, 0), compare(2, 64, 4, 0), compare(2, 64, 4, 10), compare(2, 32, 10, 0), compare(3, 6, 4, 0)});
  return least >= 2 ? 0 : 1;
}
