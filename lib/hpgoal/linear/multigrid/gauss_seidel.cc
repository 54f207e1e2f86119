#include <hpgoal/linear/multigrid/gauss_seidel.h>

namespace hpgoal
{
void GaussSeidel::set_matrix(const BlockMatrix &matrix)
{
  a = &matrix;
  graph.emplace(matrix, LocalMatrix::Ghosts::nothing);
  order.emplace(*graph, matrix.symmetric);
  to_ghosts.clear();
  for (const BlockMatrix::Coupling &c : matrix.couplings)
    if (c.column_cell >= matrix.layout->n_owned_cells())
      to_ghosts.push_back(&c);

  std::vector<std::vector<int>> stages(std::min(3, matrix.layout->communicator().size()));
  for (const int cell : order->cells)
    stages[std::min<std::size_t>(stage_of(cell), stages.size() - 1)].push_back(cell);
  stage_starts = {0};
  for (const std::vector<int> &cells : stages)
    {
      int &place = stage_starts.emplace_back(int{stage_starts.back()});
      for (const int cell : cells)
        order->cells[order->place[cell] = place++] = cell;
    }

  std::vector<Front> shapes;
  shapes.reserve(order->cells.size());
  for (const int cell : order->cells)
    shapes.emplace_back(matrix.layout->size(cell), 0);
  blocks.factorize(std::move(shapes), matrix.symmetric,
                   [&](int place) -> const Matrix & { return matrix.diagonal[order->cells[place]]; });
}

/// 0 for a cell that faces no lower rank, 1 for one that faces a higher rank too, and otherwise 2.
int GaussSeidel::stage_of(int cell) const
{
  const BlockLayout &l     = *a->layout;
  bool               lower = false, higher = false;
  for (const LocalMatrix::Link &link : graph->links(cell))
    if (link.cell >= l.n_owned_cells())
      (l.global_offset(link.cell) < l.dofs().first_owned() ? lower : higher) = true;
  return !lower ? 0 : higher ? 1 : 2;
}

/// Takes what the neighbours on one side in the order contribute, solves for the cell, and updates the right-hand
/// sides of those same neighbours. So a sweep reads only half of the couplings of a symmetric matrix.
void GaussSeidel::relax(int cell, bool from_before, bool transposed, Vector &b, Vector &x) const
{
  const BlockLayout &l       = *a->layout;
  const auto         on_side = [&](const LocalMatrix::Link &link) {
    return link.cell < l.n_owned_cells() && (order->place[link.cell] < order->place[cell]) == from_before;
  };
  for (const LocalMatrix::Link &link : graph->links(cell))
    if (on_side(link))
      transposed ? a->add_transposed_product(*link.back, -1, x, b) : a->add_product(*link.out, -1, x, b);
  l.block(x, cell) = l.block(b, cell);
  l.block(b, cell).setZero();
  blocks.solve(order->place[cell], &x[l.offset(cell)], transposed);
  for (const LocalMatrix::Link &link : graph->links(cell))
    if (on_side(link))
      transposed || a->symmetric ? a->add_transposed_product(*link.out, -1, x, b)
                                 : a->add_product(*link.back, -1, x, b);
}

void GaussSeidel::subtract_other_ranks(const Vector &x, bool transposed, Vector &b) const
{
  const BlockLayout &l = *a->layout;
  if (l.communicator().size() == 1)
    return;
  Vector all = transposed ? Vector::Zero(l.offset(l.n_cells())) : l.dofs().with_ghosts(x);
  for (const BlockMatrix::Coupling *c : to_ghosts)
    transposed ? a->add_transposed_product(*c, 1, x, all) : a->add_product(*c, -1, all, b);
  if (transposed)
    b -= l.dofs().summed_on_owners(all);
}

void GaussSeidel::sweep(bool forward, bool from_zero, bool transposed, Vector &b, Vector &x) const
{
  const int n_stages = static_cast<int>(stage_starts.size()) - 1;
  for (int step = 0; step < n_stages; ++step)
    {
      const int stage = forward ? step : n_stages - 1 - step, first = stage_starts[stage],
                end          = stage_starts[stage + 1];
      const bool   is_shared = n_stages > 1 && (from_zero || step + 1 < n_stages);
      const Vector before    = is_shared ? x : Vector();
      for (int k = first; k < end; ++k)
        relax(order->cells[forward ? k : first + end - 1 - k], forward == from_zero, transposed, b, x);
      if (is_shared)
        subtract_other_ranks(x - before, transposed, b);
    }
}

Vector GaussSeidel::first_sweep(Vector &b, bool transposed) const
{
  Vector x = Vector::Zero(b.size());
  sweep(!transposed, true, transposed, b, x);
  return x;
}

void GaussSeidel::second_sweep(Vector b, Vector &x, bool transposed) const
{
  subtract_other_ranks(x, transposed, b);
  sweep(!transposed && !a->symmetric, false, transposed, b, x);
}
} // namespace hpgoal
