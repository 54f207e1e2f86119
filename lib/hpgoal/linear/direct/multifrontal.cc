#include <hpgoal/base/prefetch.h>
#include <hpgoal/linear/direct/multifrontal.h>

#include <algorithm>
#include <limits>

namespace hpgoal
{
namespace
{
/// Adds the blocks of cells to a front.
class Assembler
{
public:
  Assembler(const LocalMatrix &local, const EliminationTree &tree)
      : matrix(local), position(tree.position), row_in_front(position.size())
  {
  }

  void open(const EliminationTree::Node &node, const Front &front, double *storage, int n_halves)
  {
    halves = storage;
    upper  = (n_halves - 1) * front.half_size();
    std::fill_n(halves, front.half_size() + upper, 0.);
    for (int i = 0; i < node.n_pivots; ++i)
      row_in_front[node.first_pivot + i] = i;
    for (std::size_t i = 0; i < node.border.size(); ++i)
      row_in_front[node.border[i]] = front.first_border_row() + static_cast<int>(i);
  }

  std::span<const int> rows_of(const std::vector<int> &positions)
  {
    rows.resize(positions.size());
    std::transform(positions.begin(), positions.end(), rows.begin(), [this](int p) { return row_in_front[p]; });
    return rows;
  }

  /// The cell's own block, and all entries that couple it to its neighbours' face modes.
  void add_cell(int cell)
  {
    const BlockLayout &l         = matrix.layout();
    const bool         symmetric = upper == 0;
    // Each block is a separate allocation, whose first lines would otherwise be waited for in turn.
    for (const LocalMatrix::Link &link : matrix.links(cell))
      for (const Matrix *block : {&link.out->face_columns, symmetric ? &link.out->face_rows : &link.back->face_rows})
        prefetch(block->data(), block->size());
    own.clear();
    for (int mode = 0; mode < l.size(cell); ++mode)
      own.push_back(place_of(cell, mode));
    const Matrix &diagonal = matrix.diagonal(cell);
    for (int j = 0; j < l.size(cell); ++j)
      add_column(std::span(own).subspan(symmetric ? j : 0), own[j], &diagonal(symmetric ? j : 0, j));

    for (const LocalMatrix::Link &link : matrix.links(cell))
      {
        const BlockMatrix::Coupling &c            = *link.out;
        const std::vector<int>      &modes_beyond = l.element(link.cell).face_modes(c.column_face);
        beyond.clear();
        for (const int mode : modes_beyond)
          beyond.push_back(place_of(link.cell, mode));
        for (int j = 0; j < c.face_columns.cols(); ++j)
          add_column(own, beyond[j], &c.face_columns(0, j));
        if (!symmetric)
          for (int j = 0; j < l.size(cell); ++j)
            add_column(beyond, own[j], &link.back->face_rows(0, j));
        else
          {
            // Where the two thin parts overlap only their sum is symmetric, and each side gives half of it.
            const std::vector<int> &modes = l.element(cell).face_modes(c.row_face);
            for (int j = 0; j < c.face_columns.cols(); ++j)
              for (int i = 0; i < c.face_rows.rows(); ++i)
                entry(own[modes[i]], beyond[j]) += (c.face_rows(i, modes_beyond[j]) - c.face_columns(modes[i], j)) / 2;
          }
      }
  }

  void add_block(const SkeletonMatrix::Block &block)
  {
    own.clear();
    for (const int unknown : block.unknowns)
      own.push_back(place_of(unknown));
    for (int j = 0; j < std::ssize(own); ++j)
      add_column(std::span(own).subspan(upper == 0 ? j : 0), own[j], &block.entries(upper == 0 ? j : 0, j));
  }

private:
  struct Place
  {
    std::size_t as_row, as_column;
  };

  Place place_of(int cell, int mode) const { return place_of(matrix.layout().offset(cell) + mode); }
  Place place_of(Index unknown) const
  {
    const int row = row_in_front[position[unknown]];
    return {Front::row_offset(row), std::size_t{Front::lanes} * row};
  }

  double &entry(const Place &row, const Place &column) const
  {
    const std::size_t below = row.as_row + column.as_column, above = upper + column.as_row + row.as_column;
    return halves[row.as_column >= column.as_column ? below : above];
  }

  void add_column(std::span<const Place> places, const Place column, const double *values) const
  {
    for (const Place &row : places)
      entry(row, column) += *values++;
  }

  const LocalMatrix      &matrix;
  const std::vector<int> &position;
  std::vector<int>        row_in_front, rows;
  std::vector<Place>      own, beyond;
  double                 *halves = nullptr;
  std::size_t             upper  = 0;
};
} // namespace

Multifrontal::Multifrontal(EliminationTree symbolic) : shape(std::move(symbolic))
{
  std::array<std::size_t, 2> tops{};
  for (std::size_t n = 0; n < shape.nodes.size(); ++n)
    {
      const EliminationTree::Node &node  = shape.nodes[n];
      const int                    stack = node.depth % 2;
      front_starts.push_back(tops[stack]);
      stack_sizes[stack] = std::max(stack_sizes[stack], tops[stack] + front(n).half_size());
      if (node.depth > 0)
        tops[stack] += front(n).half_size();
      for (const int child : node.children)
        tops[1 - stack] -= front(child).half_size();

      factor_starts.push_back(factor_starts.back() + front(n).factor_size());
      most_rows = std::max(most_rows, front(n).n_rows());
      cycles += Front::cost(node.n_pivots, static_cast<int>(node.border.size()));
    }
}

double Multifrontal::factorize(const LocalMatrix &matrix, const SkeletonMatrix *condensed, bool cholesky,
                               const Vector &scales, double least_pivot, const Remainder &remainder)
{
  n_halves = cholesky ? 1 : 2;
  factors.resize(n_halves * factor_starts.back());
  const AlignedArray stacks(n_halves * (stack_sizes[0] + stack_sizes[1]));
  const auto         halves_of = [&](std::size_t n) {
    return stacks.data() + n_halves * (shape.nodes[n].depth % 2 * stack_sizes[0] + front_starts[n]);
  };

  Assembler assembler(matrix, shape);
  double    smallest = std::numeric_limits<double>::infinity();
  for (std::size_t n = 0; n < shape.nodes.size() && smallest >= least_pivot; ++n)
    {
      const EliminationTree::Node &node   = shape.nodes[n];
      double *const                halves = halves_of(n);
      assembler.open(node, front(n), halves, n_halves);
      for (const int cell : node.cells)
        if (condensed != nullptr)
          assembler.add_block(condensed->blocks()[cell]);
        else
          assembler.add_cell(cell);
      for (const int child : node.children)
        {
          const std::span<const int> rows = assembler.rows_of(shape.nodes[child].border);
          for (int h = 0; h < n_halves; ++h)
            front(child).add_border(halves_of(child) + h * front(child).half_size(), rows,
                                    halves + h * front(n).half_size());
        }
      smallest = std::min(smallest, front(n).factorize(halves, factors.data() + n_halves * factor_starts[n], n_halves,
                                                       scales.data() + node.first_pivot));
      if (node.depth == 0)
        hand_over(n, halves, remainder);
    }
  return smallest;
}

void Multifrontal::hand_over(std::size_t root, const double *halves, const Remainder &remainder) const
{
  const std::vector<int> &border = shape.nodes[root].border;
  const int               first  = front(root).first_border_row();
  for (int i = 0; i < static_cast<int>(border.size()); ++i)
    for (int j = 0; j <= i; ++j)
      {
        const double *entry = halves + Front::row_offset(first + i) + Front::lanes * (first + j);
        remainder(border[i], border[j], *entry);
        if (n_halves == 2 && j < i)
          remainder(border[j], border[i], entry[front(root).half_size()]);
      }
}

const double *Multifrontal::factor(std::size_t node, bool upper) const
{
  return factors.data() + n_halves * factor_starts[node] + (upper && n_halves == 2 ? front(node).factor_size() : 0);
}

void Multifrontal::forward(Matrix &columns, bool transposed) const
{
  const AlignedArray work(most_rows);
  for (std::size_t n = 0; n < shape.nodes.size(); ++n)
    for (Index j = 0; j < columns.cols() && shape.nodes[n].n_pivots > 0; ++j)
      {
        const EliminationTree::Node &node = shape.nodes[n];
        double *const                x    = &columns(0, j);
        std::fill(std::copy_n(x + node.first_pivot, node.n_pivots, work.data()), work.data() + front(n).n_rows(), 0.);
        front(n).forward(factor(n, transposed), work.data());
        std::copy_n(work.data(), node.n_pivots, x + node.first_pivot);
        const double *change = work.data() + front(n).first_border_row();
        for (const int position : node.border)
          x[position] += *change++;
      }
}

void Multifrontal::backward(Matrix &columns, bool transposed) const
{
  const AlignedArray work(most_rows), scratch(std::size_t{Front::lanes} * most_rows);
  for (std::size_t n = shape.nodes.size(); n-- > 0;)
    for (Index j = 0; j < columns.cols() && shape.nodes[n].n_pivots > 0; ++j)
      {
        const EliminationTree::Node &node = shape.nodes[n];
        double *const                x    = &columns(0, j);
        std::copy_n(x + node.first_pivot, node.n_pivots, work.data());
        double *known = work.data() + front(n).first_border_row();
        for (const int position : node.border)
          *known++ = x[position];
        std::fill(known, work.data() + front(n).n_rows(), 0.);
        // The processor does not foresee a walk that goes backwards from front to front but forwards within each.
        if (n > 0 && j == 0)
          prefetch(factor(n - 1, !transposed), front(n - 1).factor_size());
        front(n).backward(factor(n, !transposed), work.data(), scratch.data());
        std::copy_n(work.data(), node.n_pivots, x + node.first_pivot);
      }
}
} // namespace hpgoal
