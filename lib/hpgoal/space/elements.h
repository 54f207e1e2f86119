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

/// New elements of the degrees 1 to `highest_degree`.
template <int dim>
dealii::hp::FECollection<dim> make_elements(Shape shape, int highest_degree);
} // namespace hpgoal
