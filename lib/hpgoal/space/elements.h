/// \file
/// Internal. The hp::FECollection of each shape of cell.
#pragma once

#include <hpgoal/space/space.h>

#include <deal.II/hp/fe_collection.h>

namespace hpgoal
{
/// A collection starts at degree 1.
constexpr unsigned fe_index_of(int degree)
{
  return degree - 1;
}

/// The elements of all degrees, up to the highest of an enriched space. All spaces share them.
template <int dim>
const dealii::hp::FECollection<dim> &elements_of(Shape shape);
} // namespace hpgoal
