/// \file
/// Internal. hpgoal's element on triangles.
#pragma once

#include <deal.II/fe/fe_poly.h>

namespace hpgoal
{
/// Discontinuous P_p in the basis of ElementModes. deal.II's FE_SimplexDGP ends at degree 2.
class FE_DGTriangle final : public dealii::FE_Poly<2>
{
  using Element    = dealii::FiniteElement<2>;
  using Identities = std::vector<std::pair<unsigned, unsigned>>;

public:
  explicit FE_DGTriangle(unsigned degree);

  std::string              get_name() const override { return "FE_DGTriangle(" + std::to_string(degree) + ")"; }
  std::unique_ptr<Element> clone() const override { return std::make_unique<FE_DGTriangle>(degree); }
  bool                     has_support_on_face(unsigned mode, unsigned face) const override;

  /// Neighbours of different degrees share nothing.
  bool       hp_constraints_are_implemented() const override { return true; }
  Identities hp_vertex_dof_identities(const Element & /*other*/) const override { return {}; }
  Identities hp_line_dof_identities(const Element & /*other*/) const override { return {}; }
  dealii::FiniteElementDomination::Domination compare_for_domination(const Element &other,
                                                                     unsigned       codim) const override;
};
} // namespace hpgoal
