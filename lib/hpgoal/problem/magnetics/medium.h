/// \file
/// Internal. A magnetic material as expressions, from which both its coefficients and the H of goals are made.
#pragma once

#include <hpgoal/input/expression/scope.h>
#include <hpgoal/problem/problem.h>

namespace hpgoal
{
/// H = reluctivity B - coercivity. By default it is air.
struct Medium
{
  Material material(expression::Scope &scope, bool is_axisymmetric) const;
  /// What Hx and Hy mean here, if not mu times B.
  std::vector<expression::LocalMeaning> meanings(bool is_axisymmetric) const;

  /// One entry, or xx, xy and yy of a matrix. With a curve there is none.
  std::vector<Entry> reluctivity{{"1/(4e-7*pi)"}};
  Function           curve;
  /// No entries, or x and y.
  std::vector<Entry> coercivity;
  Entry              current_density;

  /// These three as the user has stated them.
  std::string law_text = "Relative permeability = 1", magnet_text{}, current_text{};
};

/// Bx, By, B, Hx, Hy, H and mu0.
expression::Vocabulary magnetic_vocabulary(bool is_axisymmetric);
} // namespace hpgoal
