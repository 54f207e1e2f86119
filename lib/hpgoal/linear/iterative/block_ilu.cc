#include <hpgoal/base/products.h>
#include <hpgoal/linear/iterative/block_ilu.h>

#include <algorithm>

namespace hpgoal
{
BlockIlu::BlockIlu(const BlockMatrix &matrix)
    : a(matrix), graph(matrix, LocalMatrix::Ghosts::nothing), order(graph, matrix.symmetric)
{
  std::vector<Front> shapes;
  shapes.reserve(order.cells.size());
  for (const int cell : order.cells)
    shapes.emplace_back(a.layout->size(cell), 0);
  Matrix pivot;
  pivots.factorize(std::move(shapes), a.symmetric,
                   [&](int place) -> const Matrix & { return pivot = eliminate_row(order.cells[place]); });
}

bool BlockIlu::precedes(int cell, int other) const
{
  return std::max(cell, other) < a.layout->n_owned_cells() && order.place[cell] < order.place[other];
}

Matrix BlockIlu::dense(const BlockMatrix::Coupling &c) const
{
  const ElementModes &test = a.layout->element(c.row_cell), &trial = a.layout->element(c.column_cell);
  const auto          found = updates.find(&c);
  Matrix              block = found != updates.end() ? found->second : Matrix::Zero(test.n_modes(), trial.n_modes());
  for (Index i = 0; i < c.face_rows.rows(); ++i)
    block.row(test.face_modes(c.row_face)[i]) += c.face_rows.row(i);
  for (Index j = 0; j < c.face_columns.cols(); ++j)
    block.col(trial.face_modes(c.column_face)[j]) += c.face_columns.col(j);
  return block;
}

Matrix BlockIlu::eliminate_row(int cell)
{
  const std::span<const Link> links = graph.links(cell);
  std::vector<Link>           lower;
  for (const Link &link : links)
    {
      updates.erase(link.out);
      if (precedes(link.cell, cell))
        lower.push_back(link);
    }
  std::ranges::sort(lower, {}, [this](const Link &link) { return order.place[link.cell]; });

  Matrix pivot = a.diagonal[cell];
  for (const Link &link : lower)
    {
      Matrix multiplier = dense(*link.out).transpose();
      for (Index j = 0; j < multiplier.cols(); ++j)
        pivots.solve(order.place[link.cell], &multiplier(0, j), true);
      for (const Link &upper : graph.links(link.cell))
        {
          const auto kept = std::ranges::find(links, upper.cell, &Link::cell);
          if (!precedes(link.cell, upper.cell) || (upper.cell != cell && kept == links.end()))
            continue;
          Matrix &target = upper.cell == cell ? pivot : updates[kept->out];
          if (target.size() == 0)
            target.setZero(pivot.rows(), a.layout->size(upper.cell));
          target.noalias() -= multiplier.transpose() * dense(*upper.out);
        }
    }
  return pivot;
}

/// Subtracts from the cell's part of y what the linked cell's part of x contributes.
void BlockIlu::subtract(const Link &link, bool transposed, const Vector &x, Vector &y) const
{
  if (transposed)
    a.add_transposed_product(*link.back, -1, x, y);
  else
    a.add_product(*link.out, -1, x, y);
  if (const auto found = updates.find(transposed ? link.back : link.out); found != updates.end())
    (transposed ? add_transposed_times : add_times)(-1, found->second, &x[a.layout->offset(link.cell)],
                                                    &y[a.layout->offset(link.out->row_cell)]);
}

Vector BlockIlu::apply(const Vector &residual, bool transposed) const
{
  const BlockLayout &l = *a.layout;
  Vector             x = residual, change = l.zeros();
  for (const int cell : order.cells)
    {
      for (const Link &link : graph.links(cell))
        if (precedes(link.cell, cell))
          subtract(link, transposed, x, x);
      pivots.solve(order.place[cell], &x[l.offset(cell)], transposed);
    }
  for (int place = l.n_owned_cells() - 1; place >= 0; --place)
    {
      const int cell = order.cells[place];
      for (const Link &link : graph.links(cell))
        if (precedes(cell, link.cell))
          subtract(link, transposed, x, change);
      pivots.solve(place, &change[l.offset(cell)], transposed);
      l.block(x, cell) += l.block(change, cell);
    }
  return x;
}
} // namespace hpgoal
