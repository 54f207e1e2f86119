/// \file
/// Internal. The solution on the one or two sides of a face, as a_h and J_h both need it.
#pragma once

#include <hpgoal/forms/penalty.h>
#include <hpgoal/space/field.h>

namespace hpgoal
{
struct FaceState
{
  FaceState(const Discretization &discretization, const Penalty &penalty, const Field &u, std::size_t index);

  /// Whether the face has the terms with [u]: it is a Dirichlet face, or lies between cells of a discontinuous space.
  bool has_jump() const { return jump.size() > 0; }
  /// The value of u on this side, minus the neighbour's value or the Dirichlet value.
  Column jump_of(int side) const { return side == 0 ? jump : Column(-jump); }
  /// These are max(-b . n, 0) and max(b . n, 0), with the outward normal n of that side.
  Column inflow(int side) const;
  Column outflow(int side) const;

  const FacePoints               &points;
  const Discretization::FaceData &data;
  /// The prescribed flux, if this is a boundary face that has one.
  Function           flux;
  Penalty::OnFace    penalty;
  std::vector<State> sides;
  /// jump_of(0), or empty.
  Column jump;
};
} // namespace hpgoal
