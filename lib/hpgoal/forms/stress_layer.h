/// \file
/// Internal. The weight g that spreads the surface integral of a force over the medium around its body.
///
/// g is 1 on the body and 0 on all else that is no medium. Every such g gives the same exact force, so each coarse mesh
/// may have its own. It is linear along the coarse edges, which leaves the adjoint smooth within every cell.
#pragma once

#include <hpgoal/geometry/binding.h>
#include <hpgoal/mesh/mesh.h>
#include <hpgoal/space/points.h>

namespace hpgoal
{
class StressLayer
{
public:
  /// Throws an InputError if the medium does not part the body from all else.
  StressLayer(std::shared_ptr<const Mesh<2>> on, const BoundProblem &problem, const BoundProblem::Target &target);

  /// Keeps the weights, for a problem and a mesh that differ a little.
  void carry_over(std::shared_ptr<const Mesh<2>> on, const BoundProblem &problem, const BoundProblem::Target &target);

  /// Whether the goal's integrand can differ from 0 in this cell.
  bool reaches(int cell) const { return is_reached[mesh->address(cell).coarse_cell]; }

  /// The columns -grad g and g, as force_density() takes them.
  Columns at(const Points &points) const;

private:
  std::shared_ptr<const Mesh<2>> mesh;
  /// By coarse vertex, and by coarse cell.
  std::vector<double> weights;
  std::vector<bool>   is_reached;
};
} // namespace hpgoal
