/// \file
/// Public. How the mesh and the degrees change from level to level.
#pragma once

namespace hpgoal
{
class Parameters;

struct AdaptationSettings
{
  enum class Method
  {
    hp_hanging,
    h_hanging,
    hp_anisotropic,
    h_anisotropic,
    /// One of the hp methods, chosen for the problem.
    automatic
  };
  enum class Marking
  {
    gain,
    fixed_fraction
  };

  /// As `degree`, leaves the choice to the run.
  static constexpr int automatic_degree = 0;

  Method  method   = Method::hp_hanging;
  int     degree   = 2;
  Marking marking  = Marking::gain;
  double  fraction = 0.1;
  /// The factor by which one level aims to reduce the error.
  double reduction = 20;

  bool adapts_degree() const { return method != Method::h_hanging && method != Method::h_anisotropic; }
  bool is_anisotropic() const { return method == Method::hp_anisotropic || method == Method::h_anisotropic; }

  /// Declares these as entries of the Method section.
  void declare(Parameters &section);
};
} // namespace hpgoal
