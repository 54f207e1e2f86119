/// \file
/// Internal. A law that is replaced by a harmless one outside the range in which the solution lies.
#pragma once

#include <hpgoal/base/function.h>

namespace hpgoal
{
enum class Continuation
{
  /// With the tangent at the end of the range, which keeps a monotone law monotone.
  tangent,
  /// With its mirror image, which keeps a diffusion positive.
  mirror
};

/// Equal to `law`, to the last bit, wherever `variable` lies in `range`. The range may be infinite.
Function continued(const Function &law, Variable variable, Interval range, Continuation how);
} // namespace hpgoal
