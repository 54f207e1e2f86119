/// \file
/// Internal. A constant multiple of a function.
#pragma once

#include <hpgoal/base/function.h>

namespace hpgoal
{
/// `factor` must be positive. The result keeps the function's name.
Function multiple_of(const Function &function, double factor);
} // namespace hpgoal
