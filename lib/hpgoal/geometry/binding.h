/// \file
/// Internal. A problem with the names of its regions and boundaries resolved to the labels of a mesh.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
struct BoundProblem
{
  /// At most one of the two is set. With neither, the flux is zero.
  struct Condition
  {
    Function value, flux;
    /// Whether the value also holds on interior faces, which then part the cells on their two sides.
    bool slit = false;
  };

  struct Target
  {
    Goal goal;
    /// By region label, whether the goal integrates there. Empty unless it is an integral over cells.
    std::vector<bool> in;
    /// By boundary label, likewise, for faces with one side and with two.
    std::vector<bool> on, on_interior;
  };

  /// Throws an InputError unless the problem makes sense on this mesh.
  template <int dim>
  static BoundProblem create(const Problem &problem, const CoarseMesh<dim> &mesh);

  /// By region label. The diffusion is always set; what is zero is not.
  std::vector<Material> materials;
  /// By boundary label.
  std::vector<Condition> conditions;
  std::vector<Target>    targets;
  Function               initial_guess;
  /// By region label, a physical number for the output.
  std::vector<int> region_numbers;
  /// The diagonal of the mesh's bounding box.
  double diameter = 0;
  bool   magnetic = false;

  /// Whether any law depends on `variable`.
  bool law_depends_on(Variable variable) const;
  bool has_linear_laws() const { return !law_depends_on(Variable::u) && !law_depends_on(Variable::s); }
  bool has_convection() const;
  /// Whether the equation and its boundary conditions are linear in u.
  bool is_linear() const;
};
} // namespace hpgoal
