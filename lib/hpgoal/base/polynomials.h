/// \file
/// Internal. The bases of polynomials on [0, 1] that cells and elements are built from, and tables of their values.
#pragma once

#include <hpgoal/base/dense.h>

#include <deal.II/base/polynomial.h>

#include <span>

namespace hpgoal
{
using Polynomials = std::vector<dealii::Polynomials::Polynomial<double>>;

/// The Lagrange polynomials of the degree + 1 Gauss-Lobatto points. The reference stays valid.
const Polynomials &lagrange_basis(int degree);

/// 1 - t, t, and for k = 2 to `degree` the integral of the Legendre polynomial of degree k - 1, which vanishes at both
/// ends. The derivatives of these *bubbles* are orthonormal. The reference stays valid.
const Polynomials &integrated_legendre_basis(int degree);

/// The values and the derivatives, with a row for each point and a column for each polynomial.
void tabulate(const Polynomials &basis, std::span<const double> points, Matrix &values, Matrix &slopes);
} // namespace hpgoal
