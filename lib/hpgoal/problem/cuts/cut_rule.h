/// \file
/// Internal. Quadrature for a box that the zeros of polynomials cut into pieces.
#pragma once

#include <hpgoal/problem/cuts/bernstein.h>

namespace hpgoal
{
/// Saye's method (SIAM J. Sci. Comput. 37, 2015): Gauss rules between the zeros along lines, and the same one dimension
/// lower for the feet of those lines. deal.II's NonMatching::QuadratureGenerator does this for only one function.
struct CutRule
{
  struct Node
  {
    std::array<double, 3> t{};
    double                weight = 0;
  };

  /// For the unit box in `dim` directions. Each piece of a line gets the Gauss rule with `n_points`.
  CutRule(const std::vector<Bernstein> &switches, int dim, int n_points);

  /// Integrates a function that is smooth in each piece.
  std::vector<Node> volume;
  /// For each switch phi, integrates delta(phi) times a smooth function.
  std::vector<std::vector<Node>> surfaces;
};
} // namespace hpgoal
