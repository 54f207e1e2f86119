/// \file
/// Internal. What a mesh stands for beyond its cells: a body of revolution, one period of many, or all of space.
#pragma once

#include <hpgoal/geometry/cell_map.h>

#include <algorithm>
#include <memory>

namespace hpgoal
{
enum class FaceRole
{
  plain,
  /// These two have no area, and no terms in the weak form.
  axis,
  infinity,
  /// The cells on the two sides lie apart, and are neighbours only because they share the numbers of their vertices.
  periodic,
  antiperiodic
};

/// A ring of cells around the open boundary that stands for all space outside it.
///
/// The *gauge* rho of a point x is its distance from the centre c over that of the open boundary in the same direction.
/// The ring reaches from rho = 1 to 2, and x stands for c + (x - c) / (rho (2 - rho)). A multipole is then a polynomial
/// in rho. Each open face has a *sector* of the ring, with a region label of its own, within which the gauge is smooth.
template <int dim>
struct Exterior
{
  Point<dim> centre{};
  /// That of the first sector. Lower ones belong to what was drawn.
  unsigned first_label = 0;
  /// In 2D, for each sector, a map that runs through its open face as the first reference coordinate does.
  std::vector<CellMap<dim>> faces;
};

/// It is the same for the meshes of all levels.
template <int dim>
struct Domain
{
  FaceRole role_of(unsigned boundary_label) const
  {
    return boundary_label < roles.size() ? roles[boundary_label] : FaceRole::plain;
  }
  bool is_periodic(unsigned boundary_label) const
  {
    return role_of(boundary_label) == FaceRole::periodic || role_of(boundary_label) == FaceRole::antiperiodic;
  }
  bool has_periodic_faces() const
  {
    return std::ranges::count(roles, FaceRole::periodic) + std::ranges::count(roles, FaceRole::antiperiodic) > 0;
  }
  bool is_drawn(unsigned region_label) const { return !exterior || region_label < exterior->first_label; }

  void set_role(unsigned boundary_label, FaceRole role)
  {
    roles.resize(std::max<std::size_t>(roles.size(), boundary_label + 1));
    roles[boundary_label] = role;
  }

  bool is_axisymmetric = false;
  /// Whether u is the component around the axis of a vector potential, and no scalar.
  bool is_azimuthal = false;

  std::vector<FaceRole>                roles;
  std::shared_ptr<const Exterior<dim>> exterior;
};
} // namespace hpgoal
