/// \file
/// Internal. Singularities of a law that vanishes, or is infinite, where the gradient is zero.
#pragma once

#include <hpgoal/forms/forms.h>

namespace hpgoal
{
/// Collective. As corner_exponents(), for the cells in which `u` has a flat spot under such a law. With a power law the
/// solution goes there as a power of the distance, and neither the data nor the geometry gives that away.
Vector flat_spot_exponents(const Forms &forms, const Vector &u);
} // namespace hpgoal
