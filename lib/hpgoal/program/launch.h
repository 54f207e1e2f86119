/// \file
/// Internal. Lets a program that was started plainly start itself again on several ranks of this machine.
#pragma once

#include <hpgoal/base/communicator.h>

#include <atomic>
#include <memory>
#include <optional>

namespace hpgoal
{
/// Seconds on a clock that all processes of a machine share.
double machine_clock();

/// The side of the first process.
class Launcher
{
public:
  /// Must be made before MPI starts, which changes the environment.
  Launcher();

  /// False under mpirun or srun, and where the caller has started MPI.
  bool is_alone() const { return alone; }
  bool has_mpirun() const { return !mpirun.empty(); }

  /// Runs the program's command line on `ranks` ranks, passes stop signals on to them, and returns their exit code, or
  /// nothing if they could not be started. `opened` is the machine_clock() at which a run that is handed over began.
  std::optional<int> run(int ranks, std::optional<double> opened) const;

private:
  bool                     alone;
  std::vector<std::string> environment;
  std::string              mpirun;
};

/// The side of the ranks that a Launcher has started.
class Launched
{
public:
  static bool is_this_process();
  /// Nothing in any other process. Stop signals must be noted from here on.
  static std::optional<Launched> find(const Communicator &communicator);

  /// False if mpirun belongs to another MPI, and has started unconnected copies. They should end in silence.
  bool is_connected() const { return exit_code != nullptr; }
  /// As given to Launcher::run().
  std::optional<double> opened() const { return origin; }
  /// The ranks themselves then exit with 0, so that mpirun has nothing to add to their message.
  void report(int code) const { *exit_code = code; }

private:
  std::shared_ptr<std::atomic<int>> exit_code;
  std::optional<double>             origin;
};
} // namespace hpgoal
