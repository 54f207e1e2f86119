/// \file
/// Internal. The diffusive flux mu grad u at a batch of points, and its linearizations.
#pragma once

#include <hpgoal/problem/law.h>

#include <boost/container/small_vector.hpp>

namespace hpgoal
{
/// mu is a scalar or a symmetric matrix. The *tangent* A is the derivative of the flux by grad u.
class Flux
{
public:
  /// Takes the derivatives of the law up to `order`. The state must outlive the flux.
  Flux(const State &at, const Function &law, int order);
  /// For a scalar law with these values.
  Flux(const State &at, Derivatives law);

  /// Sets a column for each component.
  void write_to(Eigen::Ref<Columns> components) const;

  /// mu grad u . n
  Column along(const Columns &n) const;

  /// The factors of the jet of w in the derivative of mu grad u . n; or, if `frozen`, in mu grad w . n.
  Columns derivative_along(const Columns &n, bool frozen) const;

  /// The factors of the jet of v in grad v . A n, or if `secant` in grad v . mu n.
  Columns tangent_times(const Columns &n, bool secant) const;

  /// The derivative of A n, or if `secant` of mu n: column (1 + i) + (1 + dim) b belongs to component i and entry b of
  /// the jet of w. Needs the derivatives of mu to order 2, or 1 if `secant`.
  Columns curvature_along(const Columns &n, bool secant) const;

  /// Adds the derivative of mu grad u, or mu itself if `frozen`, to factors laid out in the same way.
  void add_derivative(bool frozen, Columns &factors) const;

private:
  /// The law is a sum of scalar functions, each times a symmetric matrix E with at most a single 1 in each row.
  struct Term
  {
    Derivatives mu;
    /// The pairs (i, j) with E_ij = 1.
    std::span<const std::array<int, 2>> places;
  };

  /// n . E grad u
  Column slope_along(const Term &term, const Columns &n) const;

  const State                            &state;
  boost::container::small_vector<Term, 1> terms;
};
} // namespace hpgoal
