/// \file
/// Public. Solves a problem to its tolerances.
#pragma once

#include <hpgoal/driver/settings.h>
#include <hpgoal/output/result.h>
#include <hpgoal/problem/problem.h>

namespace hpgoal
{
/// Where a run reports to.
struct Destination
{
  /// If it is empty, the run prints and writes nothing.
  std::filesystem::path folder;
  std::string           title;
  /// The text of parameters.prm.
  std::string parameters;
  bool        quiet = false;
  /// Whether to continue from the last checkpoint in the folder. If there is none, the run starts afresh.
  bool resume = false;
};

/// Adapts the space until every goal meets its tolerance or something stands in the way; Result::reason says which.
/// Every rank of MPI_COMM_WORLD calls it. MPI is started if need be. Throws InputError and SystemError.
Result solve(const Problem &problem, const Settings &settings = {}, const Destination &destination = {});

/// Throws the InputError that solve() would, and solves nothing. It runs no shell command of a .geo file.
/// Returns a sentence about the mesh.
std::string check(const Problem &problem, const Settings &settings = {});
} // namespace hpgoal
