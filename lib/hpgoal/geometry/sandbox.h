/// \file
/// Internal. Takes from a process the means to run programs and to change files.
#pragma once

namespace hpgoal::reading
{
enum class Writing
{
  forbidden,
  /// Files may be opened for writing, but still not deleted or renamed.
  allowed
};

/// For good, so only within run_isolated(). Starting a process then ends this one with SIGSYS, and changing a file
/// fails. This backs up the filter of scripts, which cannot see a file whose name is computed. It does nothing where
/// the kernel has no seccomp.
void forbid_side_effects(Writing writing);
} // namespace hpgoal::reading
