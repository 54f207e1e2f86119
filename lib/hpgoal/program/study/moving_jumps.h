/// \file
/// Internal. Jumps and kinks of the laws that a small change of a definition moves.
#pragma once

#include <hpgoal/forms/discretization.h>
#include <hpgoal/space/field.h>

namespace hpgoal
{
/// Has a reaction, a flux or a conductance integrated piece by piece wherever it may jump, also where its jump has so
/// far lain on the faces of the mesh. That suffices for residuals, and not for matrices.
void follow_jumps_of_laws(Discretization &on);

/// No rule follows a jump of the diffusion, so a small move of it would go unseen. Throws an InputError at one.
/// `before` is the problem of the solved discretization, whatever data that has now.
void refuse_moving_diffusion(const BoundProblem &before, const Discretization &solved, const Discretization &varied,
                             const Field &u);
} // namespace hpgoal
