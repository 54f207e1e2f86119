/// \file
/// Internal. What can be checked of a problem without its mesh.
#pragma once

#include <hpgoal/problem/problem.h>

namespace hpgoal
{
/// Throws an InputError if a boundary or a goal has too few keys, or keys that exclude each other.
void check_sections(const Problem &problem);
} // namespace hpgoal
