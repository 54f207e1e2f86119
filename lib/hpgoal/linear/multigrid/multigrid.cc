#include <hpgoal/linear/multigrid/multigrid.h>

namespace hpgoal
{
Multigrid::Cost Multigrid::predict(const BlockMatrix &matrix)
{
  const BlockLayout &l        = *matrix.layout;
  double             diagonal = 0, couplings = 0, cubes = 0;
  for (const Matrix &block : matrix.diagonal)
    {
      diagonal += static_cast<double>(block.size());
      cubes += static_cast<double>(block.size() * block.rows());
    }
  for (const BlockMatrix::Coupling &c : matrix.couplings)
    couplings += static_cast<double>(c.face_rows.size() + c.face_columns.size());

  const double          halves = matrix.symmetric ? 1 : 2, cells = l.n_owned_cells();
  const double          product = 1.3 * (diagonal + halves * couplings / 2) + 2000 * cells;
  std::array<double, 4> cost{5e6 + halves * (cubes / 20 + 25 * diagonal + 50000 * cells), 1e6 + 4.5 * product, product,
                             sizeof(double) * (diagonal + couplings)};
  max_in_place(cost, l.communicator());
  return {cost[0], cost[1], cost[2], cost[3]};
}

void Multigrid::set_fine_level(const ScaledMatrix &matrix)
{
  is_broken = matrix.layout().continuous() == nullptr;
  if (is_broken)
    matrix.layout().communicator().together([&] { smoother.set_matrix(matrix.blocks()); });
}

bool Multigrid::has_coarse_levels_for(const ScaledMatrix &matrix) const
{
  return bottom && skeleton->is_symmetric() == matrix.blocks().symmetric;
}

void Multigrid::set_coarse_levels(const ScaledMatrix &matrix)
{
  bottom.reset();
  patches.reset();
  skeleton.reset();
  const BlockMatrix &a           = matrix.blocks();
  std::vector<int>   new_pattern = LocalMatrix(a, LocalMatrix::Ghosts::nothing).pattern();
  if (a.layout->continuous() != nullptr)
    space = {a.layout, a.layout->continuous()};
  else if (mpi::logical_or(!space || new_pattern != pattern, a.layout->communicator()))
    space = std::make_shared<const ContinuousSpace>(a);
  pattern = std::move(new_pattern);
  skeleton.emplace(*space, a);
  patches.emplace(*skeleton);
  if (reach == Reach::local)
    return;
  bottom.emplace(*skeleton);
  rule_out_floating_parts(matrix);
}

/// A function that is constant on a part of the domain, and that nothing fixes, is found by one inverse iteration.
void Multigrid::rule_out_floating_parts(const ScaledMatrix &matrix)
{
  const BlockLayout  &l          = matrix.layout();
  const Distribution &range      = space->skeleton();
  const int           n_vertices = ElementModes::get(l.shape(), 1).n_modes();
  Vector              sizes      = Vector::Zero(space->n_local());
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    for (int vertex = 0; vertex < n_vertices; ++vertex)
      for (const ContinuousSpace::Term &term : space->terms(cell, vertex))
        sizes[term.unknown] += term.weight * matrix.scales()[l.offset(cell) + vertex];
  sizes    = range.summed_on_owners(sizes);
  Vector x = Vector::Zero(sizes.size());
  bottom->correct(sizes, false, x);
  if (mpi::logical_or((x.array().abs() > 1 / least_eigenvalue).any(), range.communicator()))
    {
      bottom.reset();
      throw_singular();
    }
}

Vector Multigrid::continuous_cycle(const Vector &b, bool transposed)
{
  Vector x = patches->apply(b, transposed);
  if (reach == Reach::global)
    bottom->correct(b - skeleton->times(x, transposed), transposed, x);
  x += patches->apply(b - skeleton->times(x, transposed), transposed);
  return x;
}

Vector Multigrid::apply(const Vector &residual, bool transposed)
{
  transposed  = transposed && !skeleton->is_symmetric();
  Vector rest = residual;
  Vector x    = is_broken ? smoother.first_sweep(rest, transposed) : space->layout().zeros();
  skeleton->add_solution(continuous_cycle(skeleton->condense(rest, transposed), transposed), rest, transposed, x);
  if (is_broken)
    smoother.second_sweep(residual, x, transposed);
  return x;
}
} // namespace hpgoal
