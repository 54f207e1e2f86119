/// \file
/// Public. Sweeps over the constants of a problem, and derivatives of its goals by them.
#pragma once

#include <hpgoal/driver/solve.h>

#include <functional>

namespace hpgoal
{
/// Makes the problem in which some constants have these values, and all others their own. With no values, its result
/// names the sweeps. It must list the constants of sensitivities in Problem::definitions.
using Study = std::function<Problem(const NamedValues &changed)>;

struct StudyPoint
{
  /// Of the constants that are swept.
  NamedValues definitions;
  /// A point of a sweep keeps only its last level. If it has none, `reason` says why.
  Result result;
};

struct StudyResult
{
  /// Whether every point has converged.
  bool        converged = false;
  std::string reason;
  /// Every combination, with the last sweep changing fastest. With no sweeps there is one.
  std::vector<StudyPoint> points;
};

/// As solve(), with the sensitivities that the goals ask for. The points of a sweep are shared among the ranks, and all
/// ranks get all results. A point that fails is recorded, and the others go on.
StudyResult solve_study(const Study &study, const Settings &settings = {}, const Destination &destination = {});
} // namespace hpgoal
