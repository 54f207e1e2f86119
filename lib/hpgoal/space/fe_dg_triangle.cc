#include <hpgoal/mesh/face.h>
#include <hpgoal/mesh/reference_points.h>
#include <hpgoal/space/fe_dg_triangle.h>
#include <hpgoal/space/kernels/triangle_shapes.h>

namespace hpgoal
{
namespace
{
/// The kernels' triangle_modes(), on deal.II's reference triangle. They have values and gradients only.
class TrianglePolynomials final : public dealii::ScalarPolynomialsBase<2>
{
  using Position = dealii::Point<2>;
  template <int rank>
  using Tensor = dealii::Tensor<rank, 2>;

public:
  explicit TrianglePolynomials(const ElementModes &of) : ScalarPolynomialsBase(of.degree(), of.n_modes()), modes(of) {}

  std::unique_ptr<ScalarPolynomialsBase> clone() const override { return std::make_unique<TrianglePolynomials>(*this); }
  std::string                            name() const override { return "TrianglePolynomials"; }

  void evaluate(const Position &point, std::vector<double> &values, std::vector<Tensor<1>> &gradients,
                std::vector<Tensor<2>> &second, std::vector<Tensor<3>> &third,
                std::vector<Tensor<4>> &fourth) const override
  {
    if (!second.empty() || !third.empty() || !fourth.empty())
      refuse();
    const Matrix table = jets(point);
    std::copy_n(table.row(0).begin(), values.size(), values.begin());
    for (std::size_t mode = 0; mode < gradients.size(); ++mode)
      gradients[mode] = Position(table(1, mode), table(2, mode));
  }

  double    compute_value(unsigned mode, const Position &point) const override { return jets(point)(0, mode); }
  Tensor<1> compute_grad(unsigned mode, const Position &point) const override
  {
    const Matrix table = jets(point);
    return Position(table(1, mode), table(2, mode));
  }
  Tensor<1> compute_1st_derivative(unsigned mode, const Position &point) const override
  {
    return compute_grad(mode, point);
  }
  Tensor<2> compute_grad_grad(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }
  Tensor<2> compute_2nd_derivative(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }
  Tensor<3> compute_3rd_derivative(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }
  Tensor<4> compute_4th_derivative(unsigned /*mode*/, const Position & /*point*/) const override { refuse(); }

private:
  [[noreturn]] static void refuse() { throw std::logic_error("FE_DGTriangle has no second derivatives."); }

  /// A column for each mode, with its value and its derivatives by x = r (1 - s) and y = s.
  Matrix jets(const Position &point) const
  {
    const auto [r, s] = to_unit_cube(point, true);
    Matrix table      = triangle_modes(modes, Column::Constant(1, r), Column::Constant(1, s), true);
    table.row(1) /= 1 - s;
    table.row(2) += r * table.row(1);
    return table;
  }

  const ElementModes &modes;
};

unsigned n_modes(unsigned degree)
{
  return ElementModes::get(Shape::triangle, degree).n_modes();
}
} // namespace

FE_DGTriangle::FE_DGTriangle(unsigned p)
    : FE_Poly(TrianglePolynomials(ElementModes::get(Shape::triangle, p)),
              dealii::FiniteElementData<2>({0, 0, n_modes(p)}, dealii::ReferenceCells::Triangle, 1, p,
                                           dealii::FiniteElementData<2>::L2),
              std::vector(n_modes(p), true), std::vector(n_modes(p), dealii::ComponentMask(1, true)))
{
}

bool FE_DGTriangle::has_support_on_face(unsigned mode, unsigned face) const
{
  return (ElementModes::get(Shape::triangle, degree).faces_of(mode) >> triangle_face(face) & 1U) != 0;
}

dealii::FiniteElementDomination::Domination FE_DGTriangle::compare_for_domination(const Element &other,
                                                                                  unsigned       codim) const
{
  using namespace dealii::FiniteElementDomination;
  if (codim > 0)
    return no_requirements;
  return degree < other.degree   ? this_element_dominates
         : degree > other.degree ? other_element_dominates
                                 : either_element_can_dominate;
}
} // namespace hpgoal
