/// \file
/// Internal. hpgoal's element on triangles and tetrahedra.
#pragma once

#include <deal.II/fe/fe_poly.h>

namespace hpgoal
{
/// Discontinuous P_p in the basis of ElementModes. deal.II's FE_SimplexDGP ends at degree 2.
template <int dim>
class FE_DGSimplex final : public dealii::FE_Poly<dim>
{
  using Element    = dealii::FiniteElement<dim>;
  using Identities = std::vector<std::pair<unsigned, unsigned>>;

public:
  explicit FE_DGSimplex(unsigned degree);

  std::string get_name() const override
  {
    return (dim == 2 ? "FE_DGTriangle(" : "FE_DGTetrahedron(") + std::to_string(this->degree) + ")";
  }
  std::unique_ptr<Element> clone() const override { return std::make_unique<FE_DGSimplex>(this->degree); }
  bool                     has_support_on_face(unsigned mode, unsigned face) const override;

  /// Neighbours of different degrees share nothing.
  bool       hp_constraints_are_implemented() const override { return true; }
  Identities hp_vertex_dof_identities(const Element & /*other*/) const override { return {}; }
  Identities hp_line_dof_identities(const Element & /*other*/) const override { return {}; }
  Identities hp_quad_dof_identities(const Element & /*other*/, unsigned /*face*/) const override { return {}; }
  dealii::FiniteElementDomination::Domination compare_for_domination(const Element &other,
                                                                     unsigned       codim) const override;
};
} // namespace hpgoal
