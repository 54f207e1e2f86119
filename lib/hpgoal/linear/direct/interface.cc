#include <hpgoal/base/errors.h>
#include <hpgoal/linear/direct/interface.h>

#include <limits>

namespace hpgoal
{
namespace
{
constexpr int most_dense_unknowns = 4000;
}

const Distribution &direct_unknowns(const BlockLayout &layout)
{
  return layout.continuous() != nullptr ? layout.continuous()->skeleton() : layout.dofs();
}

Interface::Interface(std::shared_ptr<const BlockLayout> on, const EliminationTree &of, bool pivoting)
    : layout(std::move(on)), unknowns(direct_unknowns(*layout)), tree(of)
{
  const Distribution range(layout->communicator(), unknowns.n_owned() - tree.n_eliminated, {});
  if (range.n_global() > std::numeric_limits<int>::max())
    throw SystemError("The matrix is too large for the direct solver. Set \"Linear solver = multigrid\".");
  size = static_cast<int>(range.n_global());
  if (size == 0)
    return;
  if (!pivoting && size <= most_dense_unknowns)
    dense.emplace(size, 0);

  Vector all = Vector::Constant(unknowns.n_owned(), -1);
  for (Index i = 0; i < all.size(); ++i)
    if (tree.position[i] >= tree.n_eliminated)
      all[i] = static_cast<double>(range.first_owned() + tree.position[i] - tree.n_eliminated);
  all = unknowns.with_ghosts(all);
  numbers.resize(all.size());
  for (Index i = 0; i < all.size(); ++i)
    numbers[tree.position[i]] = static_cast<int>(all[i]);
}

Interface::Cost Interface::predict() const
{
  const double n = size, triangle = n * n / 2;
  if (dense || size == 0)
    return {Front::cost(size, 0) + 20 * triangle, triangle, 3 * sizeof(double) * triangle};

  // The interface is taken to be that of a regular grid of ranks, and to be dissected along it.
  const double n_ranks = layout->communicator().size(), dim = dimension_of(layout->shape());
  const double widest = n / std::max(1., dim * (std::pow(n_ranks, 1 / dim) - 1));
  const double stored = std::min(triangle, 8 * widest * widest) / n_ranks;
  const double flops  = std::min(n * n * n / 3, 10 * std::pow(widest, 3)) / n_ranks;
  return {flops / 8 + 200 * stored, 2 * stored, 8 * sizeof(double) * stored};
}

void Interface::start(bool is_symmetric, const Vector &scales)
{
  if (symmetric != is_symmetric)
    mumps.reset();
  symmetric = is_symmetric;
  if (size == 0)
    return;
  scaling = scales.cwiseSqrt().cwiseInverse();
  entries = {};
  if (!dense)
    return;
  layout->communicator().together([this] {
    halves.resize(n_halves() * dense->half_size());
    factors.resize(n_halves() * dense->factor_size());
  });
  std::fill_n(halves.data(), n_halves() * dense->half_size(), 0.);
}

void Interface::add(int row, int column, double value)
{
  const int i = numbers[row], j = numbers[column];
  value = scaling[row] * value * scaling[column];
  if (!dense)
    entries.add(i, j, value);
  else if (i >= j)
    halves.data()[Front::row_offset(i) + Front::lanes * j] += value;
  else
    halves.data()[(n_halves() - 1) * dense->half_size() + Front::row_offset(j) + Front::lanes * i] += value;
}

double Interface::factorize()
{
  const Communicator &comm = layout->communicator();
  if (size == 0)
    return std::numeric_limits<double>::infinity();
  if (dense)
    {
      sum_in_place({halves.data(), n_halves() * dense->half_size()}, comm);
      const std::vector<double> ones(size, 1.);
      return mpi::min(dense->factorize(halves.data(), factors.data(), n_halves(), ones.data()), comm);
    }

  if (mpi::logical_or(!Vector::Map(entries.values.data(), std::ssize(entries.values)).allFinite(), comm))
    return 0;
  if (!mumps)
    mumps.emplace(comm, tree.interface_groups, symmetric);
  // MUMPS has chosen its pivots, so even a tiny one is no breakdown.
  return mumps->factorize(std::move(entries)) ? std::max(mpi::min(mumps->smallest_pivot(), comm), 1e-10) : 0;
}

void Interface::solve_dense(double *x, bool transposed) const
{
  const AlignedArray work(dense->n_rows()), scratch(std::size_t{Front::lanes} * dense->n_rows());
  const auto         for_each_shared = [&](const auto &use) {
    for (int position = tree.n_eliminated; position < std::ssize(numbers); ++position)
      if (numbers[position] >= 0)
        use(x[position], scaling[position], work.data()[numbers[position]]);
  };
  std::fill_n(work.data(), dense->n_rows(), 0.);
  for_each_shared([](double own, double factor, double &shared) { shared += factor * own; });
  sum_in_place({work.data(), static_cast<std::size_t>(size)}, layout->communicator());
  const double *lower = factors.data(), *upper = lower + (n_halves() - 1) * dense->factor_size();
  dense->forward(transposed ? upper : lower, work.data());
  dense->backward(transposed ? lower : upper, work.data(), scratch.data());
  for_each_shared([](double &own, double factor, double shared) { own = factor * shared; });
}

void Interface::solve(Matrix &columns, bool transposed)
{
  for (Index j = 0; j < columns.cols() && dense; ++j)
    solve_dense(columns.col(j).data(), transposed);
  if (dense || size == 0)
    return;

  const Index                first = tree.n_eliminated, n_owned = unknowns.n_owned();
  const std::span<const int> owned(tree.position.data(), n_owned);
  for (Index j = 0; j < columns.cols(); ++j)
    columns(owned, j) = unknowns.summed_on_owners(columns(tree.position, j));

  const auto factor = scaling.segment(first, n_owned - first).asDiagonal();
  Matrix     shared = factor * columns.middleRows(first, n_owned - first);
  mumps->solve(shared, transposed);
  columns.middleRows(first, n_owned - first) = factor * shared;

  for (Index j = 0; j < columns.cols(); ++j)
    columns(tree.position, j) = unknowns.with_ghosts(columns(owned, j));
}
} // namespace hpgoal
