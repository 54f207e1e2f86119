/// \file
/// Public. How the mesh and the degrees change from level to level.
#pragma once

#include <optional>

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

  /// Of a 3D mesh.
  enum class Cells
  {
    /// Tetrahedra if the mesh has nothing else and `method` is automatic.
    automatic,
    tetrahedra,
    hexahedra
  };

  /// As `degree`, leaves the choice to the run.
  static constexpr int automatic_degree = 0;
  /// The least `shape_accuracy`.
  static constexpr double closest_shape = 1e-13;

  Method  method   = Method::hp_hanging;
  int     degree   = 2;
  Marking marking  = Marking::gain;
  double  fraction = 0.1;
  /// The factor by which one level aims to reduce the error.
  double reduction = 20;
  Cells  cells     = Cells::automatic;
  /// How closely tetrahedra follow a drawn shape, as a share of their size. Without it, as the tolerances need.
  std::optional<double> shape_accuracy{};

  bool adapts_degree() const { return method != Method::h_hanging && method != Method::h_anisotropic; }
  bool is_anisotropic() const { return method == Method::hp_anisotropic || method == Method::h_anisotropic; }

  /// Declares these as entries of the Method section.
  void declare(Parameters &section);
};
} // namespace hpgoal
