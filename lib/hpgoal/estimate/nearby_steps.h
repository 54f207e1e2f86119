/// \file
/// Internal. Accounts for steps of a goal that the solution almost reaches.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
/// A goal such as if(u > 1, 1, 0) has no slope where it is flat, so no adjoint warns of a step just beyond the values
/// that u+ takes in a cell. Adds to each goal's `data` what the error of u+ could then change. `coarse` is u_h.
void add_nearby_steps(const Forms &forms, const Field &u, const Field &coarse, std::vector<CellErrors> &errors);
} // namespace hpgoal
