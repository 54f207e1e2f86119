/// \file
/// Internal. deal.II's quadrature rules on [0, 1], each built once. The references stay valid for the life of the
/// program, so that the kernels can know a rule by its address.
#pragma once

#include <deal.II/base/quadrature.h>

#include <vector>

namespace hpgoal
{
using Rule = dealii::Quadrature<1>;

/// QGauss, which is exact to degree 2n - 1.
const Rule &gauss_rule(int n);

/// QGaussLobatto, which includes both ends and is exact to degree 2n - 3.
const Rule &gauss_lobatto_rule(int n);

/// As exact as the Gauss-Lobatto rule, but with its outer points just inside the ends, where data may be singular.
const Rule &near_lobatto_rule(int n);

/// The trapezoidal rule on this many intervals.
const Rule &equidistant_rule(int n_intervals);

/// The points of a rule as plain numbers.
std::vector<double> coordinates(const Rule &rule);
} // namespace hpgoal
