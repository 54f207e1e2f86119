#include <hpgoal/mesh/face.h>
#include <hpgoal/mesh/reference_points.h>
#include <hpgoal/space/fe_dg_simplex.h>
#include <hpgoal/space/kernels/tetrahedron_shapes.h>
#include <hpgoal/space/kernels/triangle_shapes.h>

namespace hpgoal
{
namespace
{
/// The kernels' modes, on deal.II's reference simplex. They have values and gradients only.
template <int dim>
class SimplexPolynomials final : public dealii::ScalarPolynomialsBase<dim>
{
  using Base     = dealii::ScalarPolynomialsBase<dim>;
  using Position = dealii::Point<dim>;
  template <int rank>
  using Tensor = dealii::Tensor<rank, dim>;

public:
  explicit SimplexPolynomials(const ElementModes &of) : Base(of.degree(), of.n_modes()), modes(of) {}

  std::unique_ptr<Base> clone() const override { return std::make_unique<SimplexPolynomials>(*this); }
  std::string           name() const override { return "SimplexPolynomials"; }

  void evaluate(const Position &point, std::vector<double> &values, std::vector<Tensor<1>> &gradients,
                std::vector<Tensor<2>> &second, std::vector<Tensor<3>> &third,
                std::vector<Tensor<4>> &fourth) const override
  {
    if (!second.empty() || !third.empty() || !fourth.empty())
      refuse();
    const Matrix table = jets(point);
    std::copy_n(table.row(0).begin(), values.size(), values.begin());
    for (std::size_t mode = 0; mode < gradients.size(); ++mode)
      gradients[mode] = gradient_in(table, mode);
  }

  double    compute_value(unsigned mode, const Position &point) const override { return jets(point)(0, mode); }
  Tensor<1> compute_grad(unsigned mode, const Position &point) const override { return gradient_in(jets(point), mode); }
  Tensor<1> compute_1st_derivative(unsigned mode, const Position &point) const override
  {
    return compute_grad(mode, point);
  }
  Tensor<2> compute_grad_grad(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }
  Tensor<2> compute_2nd_derivative(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }
  Tensor<3> compute_3rd_derivative(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }
  Tensor<4> compute_4th_derivative(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }

private:
  [[noreturn]] static void refuse() { throw std::logic_error("hpgoal's simplices have no second derivatives."); }

  static Tensor<1> gradient_in(const Matrix &table, Index mode)
  {
    Tensor<1> gradient;
    for (int d = 0; d < dim; ++d)
      gradient[d] = table(1 + d, mode);
    return gradient;
  }

  /// A column for each mode, with its value and its derivatives by the coordinates of the simplex.
  Matrix jets(const Position &point) const
  {
    const Point<dim> collapsed = to_unit_cube(point, true);
    if constexpr (dim == 3)
      return tetrahedron_modes(modes, {&collapsed, 1}, true);
    const double r = collapsed[0], s = collapsed[1];
    Matrix       table = triangle_modes(modes, Column::Constant(1, r), Column::Constant(1, s), true);
    table.row(1) /= 1 - s;
    table.row(2) += r * table.row(1);
    return table;
  }

  const ElementModes &modes;
};

const ElementModes &simplex_modes(int dim, unsigned degree)
{
  return ElementModes::get(dim == 2 ? Shape::triangle : Shape::tetrahedron, degree);
}

template <int dim>
dealii::FiniteElementData<dim> simplex_data(unsigned degree)
{
  std::vector<unsigned> dofs_per_object(dim + 1);
  dofs_per_object[dim] = simplex_modes(dim, degree).n_modes();
  return {dofs_per_object, dealii::ReferenceCells::get_simplex<dim>(), 1, degree, dealii::FiniteElementData<dim>::L2};
}
} // namespace

template <int dim>
FE_DGSimplex<dim>::FE_DGSimplex(unsigned p)
    : dealii::FE_Poly<dim>(SimplexPolynomials<dim>(simplex_modes(dim, p)), simplex_data<dim>(p),
                           std::vector(simplex_modes(dim, p).n_modes(), true),
                           std::vector(simplex_modes(dim, p).n_modes(), dealii::ComponentMask(1, true)))
{
}

template <int dim>
bool FE_DGSimplex<dim>::has_support_on_face(unsigned mode, unsigned face) const
{
  return (simplex_modes(dim, this->degree).faces_of(mode) >> collapsed_face(dim, face) & 1U) != 0;
}

template <int dim>
dealii::FiniteElementDomination::Domination FE_DGSimplex<dim>::compare_for_domination(const Element &other,
                                                                                      unsigned       codim) const
{
  using namespace dealii::FiniteElementDomination;
  if (codim > 0)
    return no_requirements;
  return this->degree < other.degree   ? this_element_dominates
         : this->degree > other.degree ? other_element_dominates
                                       : either_element_can_dominate;
}

template class FE_DGSimplex<2>;
template class FE_DGSimplex<3>;
} // namespace hpgoal
