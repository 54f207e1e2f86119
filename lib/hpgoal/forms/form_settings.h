/// \file
/// Public. The variants of the weak form and of its linearization.
#pragma once

#include <optional>

namespace hpgoal
{
class Parameters;

struct FormSettings
{
  enum class Continuity
  {
    discontinuous,
    continuous,
    /// Continuous, unless a flow or another setting needs the discontinuous space.
    automatic
  };
  enum class Linearization
  {
    newton,
    kacanov,
    zarantonello,
    l_scheme
  };
  enum class SymmetryTerm
  {
    tangent,
    secant
  };

  Continuity            continuity    = Continuity::discontinuous;
  Linearization         linearization = Linearization::newton;
  SymmetryTerm          symmetry_term = SymmetryTerm::tangent;
  std::optional<double> l_scheme_constant;
  double                zarantonello_constant = 1;

  /// Declares these as entries of the Method section.
  void declare(Parameters &section);
};
} // namespace hpgoal
