#include <hpgoal/base/polynomials.h>
#include <hpgoal/space/fe_dg_hierarchical.h>
#include <hpgoal/space/kernels/shapes.h>

#include <deal.II/base/tensor_product_polynomials.h>

namespace hpgoal
{
template <int dim>
FE_DGHierarchical<dim>::FE_DGHierarchical(unsigned p)
    : dealii::FE_DGQ<dim>(integrated_legendre_basis(p)),
      modes(ElementModes::get(dim == 2 ? Shape::quadrilateral : Shape::hexahedron, p))
{
  std::vector<unsigned> lexicographic(modes.n_modes());
  for (int mode = 0; mode < modes.n_modes(); ++mode)
    {
      const auto [i, j, k] = modes.index(mode);
      lexicographic[mode]  = i + (p + 1) * (j + (p + 1) * k);
    }
  dynamic_cast<dealii::TensorProductPolynomials<dim> &>(*this->poly_space).set_numbering(lexicographic);
}

template <int dim>
std::string FE_DGHierarchical<dim>::get_name() const
{
  return "FE_DGHierarchical<" + std::to_string(dim) + ">(" + std::to_string(this->degree) + ")";
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> FE_DGHierarchical<dim>::clone() const
{
  return std::make_unique<FE_DGHierarchical>(this->degree);
}

template <int dim>
bool FE_DGHierarchical<dim>::has_support_on_face(unsigned mode, unsigned face) const
{
  return (modes.faces_of(mode) >> face & 1U) != 0;
}

template <int dim>
std::pair<dealii::Table<2, bool>, std::vector<unsigned>> FE_DGHierarchical<dim>::get_constant_modes() const
{
  dealii::Table<2, bool> is_vertex_mode(1, modes.n_modes());
  for (unsigned vertex = 0; vertex < 1U << dim; ++vertex)
    is_vertex_mode(0, vertex) = true;
  return {is_vertex_mode, {0}};
}

template <int dim>
void FE_DGHierarchical<dim>::get_interpolation_matrix(const dealii::FiniteElement<dim> &source,
                                                      dealii::FullMatrix<double>       &matrix) const
{
  AssertThrow(dynamic_cast<const FE_DGHierarchical *>(&source) != nullptr,
              typename dealii::FiniteElement<dim>::ExcInterpolationNotImplemented());
  matrix = 0;
  for (unsigned mode = 0; mode < std::min(matrix.m(), matrix.n()); ++mode)
    matrix(mode, mode) = 1;
}

template <int dim>
const dealii::FullMatrix<double> &
FE_DGHierarchical<dim>::get_prolongation_matrix(unsigned child, const dealii::RefinementCase<dim> &cut) const
{
  return transfer_matrix(Direction::to_child, child, cut);
}

template <int dim>
const dealii::FullMatrix<double> &
FE_DGHierarchical<dim>::get_restriction_matrix(unsigned child, const dealii::RefinementCase<dim> &cut) const
{
  return transfer_matrix(Direction::to_parent, child, cut);
}

// The Kronecker product of one-dimensional matrices. Those of FE_DGQ take seconds to compute at high degrees.
template <int dim>
const dealii::FullMatrix<double> &FE_DGHierarchical<dim>::transfer_matrix(Direction direction, unsigned child,
                                                                          const dealii::RefinementCase<dim> &cut) const
{
  AssertThrow(cut == dealii::RefinementCase<dim>::isotropic_refinement, dealii::ExcNotImplemented());
  const std::scoped_lock      lock(mutex);
  dealii::FullMatrix<double> &matrix = transfer_matrices[{direction, child}];
  if (!matrix.empty())
    return matrix;

  std::array<Matrix, dim> factors;
  for (int d = 0; d < dim; ++d)
    {
      const double half = child >> d & 1U;
      factors[d]        = direction == Direction::to_child ? interpolation_1d(modes.degree(), -half, 2)
                                                           : interpolation_1d(modes.degree(), half / 2, 0.5);
    }
  matrix.reinit(modes.n_modes(), modes.n_modes());
  for (int i = 0; i < modes.n_modes(); ++i)
    for (int j = 0; j < modes.n_modes(); ++j)
      {
        matrix(i, j) = 1;
        for (int d = 0; d < dim; ++d)
          matrix(i, j) *= factors[d](modes.index(i)[d], modes.index(j)[d]);
      }
  return matrix;
}

template class FE_DGHierarchical<2>;
template class FE_DGHierarchical<3>;
} // namespace hpgoal
