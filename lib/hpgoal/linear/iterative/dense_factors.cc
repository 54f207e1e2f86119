#include <hpgoal/linear/iterative/dense_factors.h>

namespace hpgoal
{
namespace
{
int row_in(const Front &front, int unknown)
{
  return unknown < front.n_pivots() ? unknown : unknown - front.n_pivots() + front.first_border_row();
}

void pack(const Matrix &block, const Front &front, int n_halves, double *halves)
{
  std::fill_n(halves, n_halves * front.half_size(), 0.);
  for (int i = 0; i < block.rows(); ++i)
    {
      double *const row = halves + Front::row_offset(row_in(front, i));
      // The row of a symmetric matrix is read as a column, which is contiguous.
      double *const mirrored = row + (n_halves - 1) * front.half_size();
      for (int j = 0; j <= i; ++j)
        mirrored[Front::lanes * row_in(front, j)] = block(j, i);
      for (int j = 0; j <= i && n_halves == 2; ++j)
        row[Front::lanes * row_in(front, j)] = block(i, j);
    }
}

Matrix schur_complement(const Front &front, int n_halves, const double *halves)
{
  Matrix block(front.n_border(), front.n_border());
  for (int i = 0; i < front.n_border(); ++i)
    for (int j = 0, first = front.first_border_row(); j <= i; ++j)
      {
        const double *entry = halves + Front::row_offset(first + i) + Front::lanes * (first + j);
        block(j, i)         = entry[(n_halves - 1) * front.half_size()];
        block(i, j)         = *entry;
      }
  return block;
}
} // namespace

void DenseFactors::factorize(std::vector<Front> shapes, bool symmetric, const Source &source, const Sink &sink)
{
  fronts        = std::move(shapes);
  starts        = {0};
  int most_rows = 0;
  for (const Front &front : fronts)
    {
      starts.push_back(starts.back() + front.factor_size());
      most_rows = std::max(most_rows, front.n_rows());
    }
  work.resize(most_rows);
  scratch.resize(std::size_t{Front::lanes} * most_rows);
  for (n_halves = symmetric ? 1 : 2; !attempt(source, sink);)
    n_halves = 2;
}

bool DenseFactors::attempt(const Source &source, const Sink &sink)
{
  factors.resize(n_halves * starts.back());
  AlignedArray        halves;
  std::vector<double> ones;
  for (int i = 0; i < std::ssize(fronts); ++i)
    {
      const Front &front = fronts[i];
      halves.resize(n_halves * front.half_size());
      ones.resize(front.n_pivots(), 1.);
      pack(source(i), front, n_halves, halves.data());
      const double least = front.factorize(halves.data(), factors.data() + n_halves * starts[i], n_halves, ones.data());
      if (n_halves == 1 && !(least > 0))
        return false;
      if (sink)
        sink(i, schur_complement(front, n_halves, halves.data()));
    }
  return true;
}

const double *DenseFactors::factor(int i, bool upper) const
{
  return factors.data() + n_halves * starts[i] + (upper && n_halves == 2 ? fronts[i].factor_size() : 0);
}

double *DenseFactors::load(int i, const double *pivots, const double *border) const
{
  const Front &front = fronts[i];
  std::fill_n(work.data(), front.n_rows(), 0.);
  std::copy_n(pivots, front.n_pivots(), work.data());
  std::copy_n(border, front.n_border(), work.data() + front.first_border_row());
  return work.data();
}

void DenseFactors::solve(int i, double *x, bool transposed) const
{
  fronts[i].forward(factor(i, transposed), load(i, x, x));
  fronts[i].backward(factor(i, !transposed), work.data(), scratch.data());
  std::copy_n(work.data(), fronts[i].n_pivots(), x);
}

void DenseFactors::condense(int i, double *pivots, double *border, bool transposed) const
{
  fronts[i].forward(factor(i, transposed), load(i, pivots, border));
  std::copy_n(work.data(), fronts[i].n_pivots(), pivots);
  std::copy_n(work.data() + fronts[i].first_border_row(), fronts[i].n_border(), border);
}

void DenseFactors::expand(int i, double *pivots, const double *border, bool transposed) const
{
  fronts[i].backward(factor(i, !transposed), load(i, pivots, border), scratch.data());
  std::copy_n(work.data(), fronts[i].n_pivots(), pivots);
}
} // namespace hpgoal
