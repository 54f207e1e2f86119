/// \file
/// Internal. A goal's integrand j as a function of u and grad u, with the chain rule through s, mu and the energy.
#pragma once

#include <hpgoal/problem/flux.h>

namespace hpgoal
{
class Integrand
{
public:
  /// Evaluates j with its derivatives up to `order`. `flux` is the value of that variable, if j has it.
  Integrand(const Function &expression, const Function &law, const State &at, int order, const Column *flux = nullptr);

  const Column &value() const { return j; }
  /// The factors of the jet of w in the derivative of j, with `flux` held fixed.
  Columns derivative() const;
  /// The derivative by `flux`.
  Column by_flux() const;
  /// The factors of the jet of w in the derivative of dj/d(grad u) . n. Needs order 2.
  Columns curvature_along(const Columns &n) const;

private:
  /// A variable that j depends on.
  struct Argument
  {
    Variable variable;
    /// As a function of u and s, unless it is a component of the gradient, the flux, or the energy under a matrix.
    Derivatives own;
    /// The derivative of j by it.
    Column slope;
  };

  Columns derivative_of(const Argument &argument) const;

  const State          &state;
  std::vector<Argument> arguments;
  Column                j;
  /// Second derivatives for pairs of arguments, by rows; empty where they are zero.
  std::vector<Column> second;
  /// Set if j has the stored energy under a matrix, which is grad u . mu grad u / 2.
  std::optional<Flux> matrix_flux;
};

/// Whether the expression depends on grad u in any way, given the law.
bool depends_on_gradient(const Function &expression, const Function &law);

/// Whether it is affine in u, grad u and the flux.
bool is_affine(const Function &expression, const Function &law);

/// Whether it is w(x) mu s^2, an energy in the sense of the paper.
bool is_energy(const Function &expression);
} // namespace hpgoal
