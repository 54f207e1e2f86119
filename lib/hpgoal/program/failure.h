/// \file
/// Internal. Ends all ranks with one message, whether an error has reached all of them or only some.
#pragma once

#include <hpgoal/base/communicator.h>

namespace hpgoal
{
/// While it lives, an exception that nobody catches ends the program in this way too, with exit code 1. The stack is
/// then not unwound, because destructors may communicate, and would wait for ranks that know of no error.
class FailureGuard
{
public:
  /// Collective. `before_abort` is given the exit code if the ranks must be killed.
  FailureGuard(const Communicator &communicator, std::function<void(int)> before_abort);
  ~FailureGuard();
  FailureGuard(const FailureGuard &)            = delete;
  FailureGuard &operator=(const FailureGuard &) = delete;

  /// Returns `exit_code` if every rank calls it. Otherwise it kills them all.
  int fail(const char *message, int exit_code) const;

private:
  [[noreturn]] void abort(const char *message, int exit_code) const;
  /// The lowest of the ranks that have failed, unless they are already on their way out when this one comes.
  bool is_spokesman() const;

  /// Its own, so that its messages meet no others.
  MPI_Comm                 channel = MPI_COMM_NULL;
  Communicator             comm;
  std::function<void(int)> announce;
  std::terminate_handler   outer = nullptr;
};
} // namespace hpgoal
