/// \file
/// Internal. How far a quadrature rule is from resolving a function, judged by that rule's values alone.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/base/quadrature.h>

namespace hpgoal
{
/// The likely error in the mean of a function with these `values` on a lattice of a Gauss rule with `dim` directions
/// and at least four points.
///
/// Two rules that both fail to resolve a function can agree by chance, and adaptation would leave just those cells
/// unrefined. The highest Legendre coefficients along all lines of the lattice are not all small by chance.
double unresolved_mean(const Column &values, const Rule &rule, int dim);
} // namespace hpgoal
