/// \file
/// Internal. The integrands of energies and forces in one material.
#pragma once

#include <hpgoal/problem/problem.h>

namespace hpgoal
{
/// The integral of H dB from the state with H = 0, or that of B dH.
Function energy_density(const Material &material, bool is_coenergy);

/// The velocity of a rigid body in the plane. The work of a force along it is a component of that force, or its torque.
struct RigidVelocity
{
  std::array<double, 2> at(const std::array<double, 2> &x) const
  {
    return {shift[0] - turn * (x[1] - about[1]), shift[1] + turn * (x[0] - about[0])};
  }

  std::array<double, 2> shift{}, about{};
  double                turn = 0;
};

/// With the Maxwell stress T of a linear medium, and a weight g that falls from 1 to 0 across the medium around a body:
/// -v . T grad g, and the force on the part of the medium's current that g does not count as it should.
///
/// The variables nx and ny stand for -grad g, and nz for g.
Function force_density(double reluctivity, const Function &current_density, bool is_in_body, const RigidVelocity &v);
} // namespace hpgoal
