#include <hpgoal/linear/scaled_matrix.h>
#include <hpgoal/space/continuous/vectors.h>

namespace hpgoal
{
ScaledMatrix::ScaledMatrix(std::shared_ptr<const BlockMatrix> matrix)
    : stored(std::move(matrix)), sizes(stored->diagonal_entries().cwiseAbs())
{
  // Where convection dominates, the diagonal of the interior modes says little about their rows.
  if (!stored->symmetric)
    {
      for (int cell = 0; cell < layout().n_owned_cells(); ++cell)
        layout().block(sizes, cell) = stored->diagonal[cell].cwiseAbs().colwise().maxCoeff();
      sizes = assembled_diagonal(layout(), std::move(sizes));
    }
  const double largest = mpi::max(sizes.size() > 0 ? sizes.maxCoeff() : 0, layout().communicator());
  sizes                = (sizes.array() > 0).select(sizes, largest > 0 ? largest : 1);
}

Vector ScaledMatrix::residual(const System &system) const
{
  const Vector &b = *system.right_hand_side, &x = *system.solution;
  return mpi::logical_or((x.array() != 0).any(), layout().communicator()) ? Vector(b - times(x, system.transposed)) : b;
}

double ScaledMatrix::backward_error(const Vector &residual, const Vector &b, const Vector &x) const
{
  std::array<double, 2> squares{(residual.array().square() / sizes.array()).sum(),
                                (b.array().square() / sizes.array() + x.array().square() * sizes.array()).sum()};
  sum_in_place(squares, layout().communicator());
  return squares[0] == 0 ? 0 : std::sqrt(squares[0] / squares[1]);
}

void ScaledMatrix::rule_out_obvious_defects() const
{
  const int n_vertices = ElementModes::get(layout().shape(), 1).n_modes();
  Vector    constant   = layout().zeros();
  for (int cell = 0; cell < layout().n_owned_cells(); ++cell)
    constant.segment(layout().offset(cell), n_vertices).setOnes();
  // Antiperiodic faces admit no constant.
  constant           = made_continuous(layout(), std::move(constant));
  const Vector image = stored->times(constant);
  if (mpi::logical_or(!image.allFinite(), layout().communicator()))
    throw LinearSolveError("The matrix has an entry that is infinite or not a number.");
  if (backward_error(image, image, constant) < 4 * least_eigenvalue)
    throw_singular();
}

void throw_singular()
{
  throw LinearSolveError("The matrix is singular. Check that the diffusion is positive, and that a boundary value, a "
                         "reaction or a flux that depends on u fixes the level of u in each part of the domain.");
}
} // namespace hpgoal
