/// \file
/// Internal. Finds the shift or the rotation that moves one periodic side onto the other.
#pragma once

#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/binding.h>

namespace hpgoal
{
/// A periodic pair with its motion. The pair must outlive it.
struct Period
{
  const BoundProblem::PeriodicPair *pair = nullptr;
  RigidMotion                       motion;
  /// The length of a side, or the root of its area.
  double size = 0;

  bool keeps_radius() const;

  /// Throws an InputError which says that the faces do not match, and why.
  [[noreturn]] void refuse(const std::string &cause) const;
};

/// The outer faces that have one of these labels.
template <int dim>
std::vector<CoarseFace> outer_faces_with(const std::vector<bool> &labels, const CoarseMesh<dim> &mesh,
                                         const Adjacency &adjacency);

/// This goes by the sides' centres, mean normals and moments, and so does not depend on how they are meshed. It throws
/// an InputError if no motion fits those.
template <int dim>
std::vector<Period> find_periods(const std::vector<BoundProblem::PeriodicPair> &pairs, const CoarseMesh<dim> &mesh);
} // namespace hpgoal
