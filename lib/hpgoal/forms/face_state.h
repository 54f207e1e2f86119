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

  /// Whether the face has the interior penalty's terms with [u]: it is a Dirichlet face, or lies between cells that
  /// are not tied together and are no contact.
  bool has_jump() const { return gamma.size() > 0; }
  /// The value of u on this side, minus the neighbour's value or the Dirichlet value.
  Column jump_of(int side) const { return points.sign_of(side) * jump; }

  /// A side's share of a source on the face. If the flux is averaged with the weights (w_0, w_1), the matching average
  /// of u has the weights (w_1, w_0).
  double share_of(int side) const { return points.n_sides == 1 ? 1 : penalty.weights[1 - side]; }

  /// On a contact, the state with the mean of both sides' u.
  State middle() const;
  /// These are max(-b . n, 0) and max(b . n, 0), with the outward normal n of that side.
  Column inflow(int side) const;
  Column outflow(int side) const;

  const FacePoints               &points;
  const Discretization::FaceData &data;
  /// The prescribed flux or source, and the conductance, if the face has one.
  Function           flux, conductance;
  Penalty::OnFace    penalty;
  std::vector<State> sides;
  /// The Dirichlet value, jump_of(0) and the penalty, or empty.
  Column value, jump, gamma;
};
} // namespace hpgoal
