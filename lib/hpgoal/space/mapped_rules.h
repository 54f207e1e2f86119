/// \file
/// Internal. The geometry at quadrature points, from hp::FEValues and its face classes, laid out for the kernels.
#pragma once

#include <hpgoal/mesh/mesh.h>
#include <hpgoal/space/points.h>

namespace hpgoal
{
/// A one-dimensional rule for each degree.
using RuleFamily = const Rule &(*)(int degree);

/// The Gauss rule with one point more than a mass matrix needs, for coefficients and curved cells.
inline const Rule &standard_rule(int degree)
{
  return gauss_rule(degree + 2);
}

/// Maps tensor products of rules to the cells and faces of a mesh. On simplices the products are collapsed.
template <int dim>
class MappedRules
{
public:
  explicit MappedRules(const Mesh<dim> &of, RuleFamily rules = standard_rule);
  ~MappedRules();

  Points in_cell(int cell, int degree);
  /// `on_face`, if given, receives the coordinates without the step into the cell.
  Points on_side(const Face &face, int side, int degree, Columns *on_face = nullptr);
  /// A lattice that is not of the family.
  Points at(int cell, const Axes &axes);

private:
  struct Values;

  const Mesh<dim>        &mesh;
  RuleFamily              family;
  std::unique_ptr<Values> values;
};
} // namespace hpgoal
