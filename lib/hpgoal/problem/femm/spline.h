/// \file
/// Internal. FEMM's curve through the rows of a B-H table.
#pragma once

#include <hpgoal/base/function.h>
#include <hpgoal/problem/femm/file.h>

namespace hpgoal::femm
{
/// The law H(s)/s of a material with a table. H(B) is a natural cubic spline through rows that were averaged until it
/// rises, and is straight beyond the last. Throws an InputError.
Function spline_reluctivity(const Property &material, double fill);
} // namespace hpgoal::femm
