#include <hpgoal/base/products.h>
#include <hpgoal/linear/local_matrix.h>
#include <hpgoal/linear/multigrid/skeleton_matrix.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
using Term = ContinuousSpace::Term;

int n_interior_modes(const ElementModes &element)
{
  int count = 0;
  for (int mode = 0; mode < element.n_modes(); ++mode)
    count += element.faces_of(mode) == 0 ? 1 : 0;
  return count;
}

/// Some modes in terms of the rows of a cell's block: its interior modes, then its skeleton unknowns.
struct Embedding
{
  struct Entry
  {
    int    mode, row;
    double weight;
  };

  void add_rows(const double *column, Vector &sums) const
  {
    for (const Entry &entry : entries)
      sums[entry.row] += entry.weight * column[entry.mode];
  }

  std::vector<Entry> entries;
};

/// A cell's share of the Galerkin product: its own block, and what couples it to its neighbours' face modes. Where
/// those meet its own face modes, each cell takes half, so that the penalty cancels within the share.
class Galerkin
{
public:
  Galerkin(const ContinuousSpace &continuous, const LocalMatrix &local, bool is_symmetric)
      : space(continuous), matrix(local), symmetric(is_symmetric), row_of(continuous.n_local())
  {
  }

  Matrix &block(int cell, const std::vector<int> &unknowns)
  {
    const ElementModes &element = space.layout().element(cell);
    int                 size    = n_interior_modes(element);
    for (const int unknown : unknowns)
      row_of[unknown] = size++;
    own.entries.clear();
    for (int mode = 0, n_interior = 0; mode < element.n_modes(); ++mode)
      if (element.faces_of(mode) == 0)
        own.entries.push_back({mode, n_interior++, 1});
      else
        embed(cell, mode, mode, own);

    const std::span<const LocalMatrix::Link> links = matrix.links(cell);
    sides.resize(std::max(sides.size(), links.size()));
    result.setZero(size, size);
    for (std::size_t k = 0; k < links.size(); ++k)
      {
        const Side &side = split(links[k], sides[k]);
        add_columns(side.beyond, [&](int j) { own.add_rows(&side.columns(0, j), sums); });
      }
    add_columns(own, [&](int j) {
      own.add_rows(&matrix.diagonal(cell)(0, j), sums);
      for (std::size_t k = 0; k < links.size(); ++k)
        sides[k].beyond.add_rows(&sides[k].rows(0, j), sums);
    });
    return result;
  }

private:
  /// A neighbour's face modes, with their columns in the cell's rows and their rows in the cell's columns.
  struct Side
  {
    Embedding beyond;
    Matrix    columns, rows;
  };

  void embed(int cell, int mode, int name, Embedding &embedding) const
  {
    for (const Term &term : space.terms(cell, mode))
      embedding.entries.push_back({name, row_of[term.unknown], term.weight});
  }

  const Side &split(const LocalMatrix::Link &link, Side &side) const
  {
    const BlockMatrix::Coupling &out   = *link.out;
    const std::vector<int>      &here  = space.layout().element(out.row_cell).face_modes(out.row_face);
    const std::vector<int>      &there = space.layout().element(link.cell).face_modes(out.column_face);
    side.beyond.entries.clear();
    side.columns = out.face_columns;
    for (int j = 0; j < std::ssize(there); ++j)
      {
        embed(link.cell, there[j], j, side.beyond);
        for (int i = 0; i < std::ssize(here); ++i)
          side.columns(here[i], j) = (out.face_columns(here[i], j) + out.face_rows(i, there[j])) / 2;
      }
    if (symmetric)
      {
        side.rows = side.columns.transpose();
        return side;
      }
    side.rows = link.back->face_rows;
    for (int i = 0; i < std::ssize(here); ++i)
      for (int j = 0; j < std::ssize(there); ++j)
        side.rows(j, here[i]) = (link.back->face_rows(j, here[i]) + link.back->face_columns(there[j], i)) / 2;
    return side;
  }

  /// `sum_column` adds the column of one mode to `sums`.
  template <typename SumColumn>
  void add_columns(const Embedding &embedding, const SumColumn &sum_column)
  {
    int summed = -1;
    for (const Embedding::Entry &entry : embedding.entries)
      {
        if (entry.mode != summed)
          {
            sums.setZero(result.rows());
            sum_column(summed = entry.mode);
          }
        result.col(entry.row) += entry.weight * sums;
      }
  }

  const ContinuousSpace &space;
  const LocalMatrix     &matrix;
  bool                   symmetric;
  std::vector<int>       row_of;
  Embedding              own;
  std::vector<Side>      sides;
  Vector                 sums;
  Matrix                 result;
};

/// Convection is the skew part of the block. Vertices get half the diffusion between each other that upwinding would
/// add, which leaves constants alone, and the higher modes get it on their diagonal.
void stabilize(Matrix &block, const std::vector<bool> &is_vertex)
{
  const Matrix     skew = (block - block.transpose()).cwiseAbs() / 2;
  std::vector<int> vertices;
  for (int i = 0; i < block.rows(); ++i)
    if (is_vertex[i])
      vertices.push_back(i);
    else
      block(i, i) += std::max(0., skew.col(i).sum() / 4 - std::abs(block(i, i)));

  double convection = 0, diffusion = 0;
  for (const int i : vertices)
    for (const int j : vertices)
      if (i != j)
        {
          convection += skew(i, j);
          diffusion += std::abs(block(i, j) + block(j, i)) / 2;
        }
  if (convection <= diffusion)
    return;
  for (const int i : vertices)
    for (const int j : vertices)
      {
        const double added = (1 - diffusion / convection) * skew(i, j) / 2;
        block(i, j) -= added;
        block(i, i) += added;
      }
}
} // namespace

std::vector<int> skeleton_unknowns_of(const ContinuousSpace &space, const LocalMatrix &matrix, int cell)
{
  std::vector<int> unknowns;
  const auto       add = [&](int from, int mode) {
    for (const Term &term : space.terms(from, mode))
      unknowns.push_back(term.unknown);
  };
  for (int mode = 0; mode < space.layout().size(cell); ++mode)
    add(cell, mode);
  for (const LocalMatrix::Link &link : matrix.links(cell))
    for (const int mode : space.layout().element(link.cell).face_modes(link.out->column_face))
      add(link.cell, mode);
  std::sort(unknowns.begin(), unknowns.end());
  return {unknowns.begin(), std::unique(unknowns.begin(), unknowns.end())};
}

SkeletonMatrix::SkeletonMatrix(const ContinuousSpace &continuous, const BlockMatrix &matrix)
    : functions(continuous), symmetric(matrix.symmetric), cells(matrix.layout->n_owned_cells())
{
  const LocalMatrix local(matrix, symmetric ? LocalMatrix::Ghosts::nothing : LocalMatrix::Ghosts::couplings);
  matrix.layout->communicator().together([&] {
    std::vector<Front> shapes;
    for (int cell = 0; cell < std::ssize(cells); ++cell)
      {
        cells[cell].unknowns = skeleton_unknowns_of(functions, local, cell);
        shapes.emplace_back(n_interior_modes(matrix.layout->element(cell)), cells[cell].unknowns.size());
      }
    Galerkin   galerkin(functions, local, symmetric);
    const auto source = [&](int cell) -> const Matrix & {
      Matrix &block = galerkin.block(cell, cells[cell].unknowns);
      if (!symmetric && matrix.layout->continuous() == nullptr)
        {
          std::vector<bool> is_vertex(block.rows() - cells[cell].unknowns.size(), false);
          for (const int unknown : cells[cell].unknowns)
            is_vertex.push_back(functions.is_vertex(unknown));
          stabilize(block, is_vertex);
        }
      return block;
    };
    interiors.factorize(std::move(shapes), symmetric, source,
                        [this](int cell, Matrix schur) { cells[cell].entries = std::move(schur); });
  });
}

Vector SkeletonMatrix::times(const Vector &x, bool transposed) const
{
  const Vector        all = functions.skeleton().with_ghosts(x);
  Vector              y   = Vector::Zero(all.size());
  std::vector<double> in, out;
  for (const Block &block : cells)
    {
      in.resize(block.unknowns.size());
      out.assign(in.size(), 0);
      for (std::size_t i = 0; i < in.size(); ++i)
        in[i] = all[block.unknowns[i]];
      (transposed ? add_transposed_times : add_times)(1, block.entries, in.data(), out.data());
      for (std::size_t i = 0; i < in.size(); ++i)
        y[block.unknowns[i]] += out[i];
    }
  return functions.skeleton().summed_on_owners(y);
}

Vector SkeletonMatrix::condense(Vector &residual, bool transposed) const
{
  const BlockLayout  &l = functions.layout();
  Vector              b = Vector::Zero(functions.n_local());
  std::vector<double> border;
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    {
      // The interior modes move to the front of the cell's part.
      double *const own = &residual[l.offset(cell)];
      for (int mode = 0, n_interior = 0; mode < l.size(cell); ++mode)
        if (l.element(cell).faces_of(mode) == 0)
          own[n_interior++] = own[mode];
        else
          for (const Term &term : functions.terms(cell, mode))
            b[term.unknown] += term.weight * own[mode];
      border.assign(cells[cell].unknowns.size(), 0);
      interiors.condense(cell, own, border.data(), transposed);
      for (std::size_t i = 0; i < border.size(); ++i)
        b[cells[cell].unknowns[i]] += border[i];
    }
  return functions.skeleton().summed_on_owners(b);
}

void SkeletonMatrix::add_solution(const Vector &solution, const Vector &condensed, bool transposed, Vector &x) const
{
  const BlockLayout  &l   = functions.layout();
  const Vector        all = functions.skeleton().with_ghosts(solution);
  std::vector<double> interior, border;
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    {
      interior.assign(condensed.data() + l.offset(cell), condensed.data() + l.offset(cell + 1));
      border.resize(cells[cell].unknowns.size());
      for (std::size_t i = 0; i < border.size(); ++i)
        border[i] = all[cells[cell].unknowns[i]];
      interiors.expand(cell, interior.data(), border.data(), transposed);
      double *const own = &x[l.offset(cell)];
      for (int mode = 0, n_interior = 0; mode < l.size(cell); ++mode)
        if (l.element(cell).faces_of(mode) == 0)
          own[mode] += interior[n_interior++];
        else
          for (const Term &term : functions.terms(cell, mode))
            own[mode] += term.weight * all[term.unknown];
    }
}
} // namespace hpgoal
