/// \file
/// Internal. Tells whether a checkpoint belongs to the problem at hand.
#pragma once

#include <hpgoal/checkpoint/checkpoint.h>
#include <hpgoal/driver/settings.h>
#include <hpgoal/geometry/binding.h>

namespace hpgoal
{
/// A checkpoint with nothing but what identifies the problem: the entries of `parameters`, as in parameters.prm, that
/// state it, the kinds of mesh and space, the coarse mesh, and samples of all functions, which cover laws in C++.
template <int dim>
Checkpoint fingerprint(const BoundProblem &problem, const CoarseMesh<dim> &mesh, const Settings &settings,
                       const std::string &parameters);

/// The first thing in which `saved` departs from a fingerprint, as in "the mesh", or nothing.
/// Numbers may differ as they do between machines.
std::string difference(const Checkpoint &fingerprint, const Checkpoint &saved);
} // namespace hpgoal
