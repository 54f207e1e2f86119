/// \file
/// Internal. A function of a space, ready to be evaluated in owned and ghost cells.
#pragma once

#include <hpgoal/problem/state.h>
#include <hpgoal/space/block_layout.h>
#include <hpgoal/space/points.h>

namespace hpgoal
{
class Field
{
public:
  /// Collective. The layout must outlive the field.
  Field(const BlockLayout &of, const Vector &owned) : layout(of), all(of.dofs().with_ghosts(owned)) {}

  Basis   basis(const Points &points) const { return {points, layout.element(points.cell)}; }
  Columns jet(const Points &points) const { return basis(points).evaluate(&all[layout.offset(points.cell)]); }
  State   state(const Points &points) const
  {
    return {points.x, jet(points), points.face >= 0 ? &points.normal : nullptr, points.lattice()};
  }
  /// The largest coefficient in a cell.
  double size_in(int cell) const { return layout.block(all, cell).cwiseAbs().maxCoeff(); }

  /// For a solution, its value on each floating conductor. See forms/floating.h.
  std::vector<double> floating_values;

private:
  const BlockLayout &layout;
  Vector             all;
};

/// Collective.
inline std::vector<Field> fields_of(const BlockLayout &layout, const std::vector<Vector> &functions)
{
  std::vector<Field> fields;
  fields.reserve(functions.size());
  for (const Vector &function : functions)
    fields.emplace_back(layout, function);
  return fields;
}
} // namespace hpgoal
