#include <hpgoal/program/failure.h>

#include <chrono>
#include <cstdio>
#include <thread>

namespace hpgoal
{
namespace
{
const FailureGuard *guard = nullptr;

/// Whether `is_done` has become true within about this time.
bool wait_for(double seconds, const std::function<bool()> &is_done)
{
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!is_done())
    {
      if (std::chrono::steady_clock::now() > end)
        return false;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  return true;
}

const char *uncaught_message()
{
  try
    {
      if (const std::exception_ptr error = std::current_exception())
        std::rethrow_exception(error);
    }
  catch (const std::bad_alloc &)
    {
      return "The memory is full. Lower \"Maximum DoFs\", or use more nodes.";
    }
  catch (const std::exception &error)
    {
      return error.what();
    }
  catch (...)
    {
      return "An exception of an unknown type has ended the run.";
    }
  return "An internal error has ended the run.";
}
} // namespace

FailureGuard::FailureGuard(const Communicator &communicator, std::function<void(int)> before_abort)
    : comm(communicator), announce(std::move(before_abort))
{
  MPI_Comm_dup(comm, &channel);
  guard = this;
  outer = std::set_terminate([] { guard->abort(uncaught_message(), 1); });
}

FailureGuard::~FailureGuard()
{
  std::set_terminate(outer);
  guard = nullptr;
  MPI_Comm_free(&channel);
}

int FailureGuard::fail(const char *message, int exit_code) const
{
  MPI_Request meeting = MPI_REQUEST_NULL;
  MPI_Ibarrier(channel, &meeting);
  const auto all_have_come = [&] {
    int done = 0;
    MPI_Test(&meeting, &done, MPI_STATUS_IGNORE);
    return done != 0;
  };
  if (!wait_for(5, all_have_come))
    abort(message, exit_code);
  if (comm.is_root())
    std::fprintf(stderr, "%s\n", message);
  return exit_code;
}

bool FailureGuard::is_spokesman() const
{
  const auto has_heard_from = [&](int rank) {
    int found = 0;
    MPI_Iprobe(rank, 0, channel, &found, MPI_STATUS_IGNORE);
    return found != 0;
  };
  if (wait_for(0.05, [&] { return has_heard_from(MPI_ANY_SOURCE); }))
    return false;
  for (int rank = 0; rank < comm.size(); ++rank)
    {
      MPI_Request notice = MPI_REQUEST_NULL;
      MPI_Isend(nullptr, 0, MPI_BYTE, rank, 0, channel, &notice);
      MPI_Request_free(&notice);
    }
  return !wait_for(0.5, [&] {
    // A probe also moves this rank's own notices along.
    has_heard_from(comm.rank());
    for (int rank = 0; rank < comm.rank(); ++rank)
      if (has_heard_from(rank))
        return true;
    return false;
  });
}

void FailureGuard::abort(const char *message, int exit_code) const
{
  if (comm.size() > 1 && !is_spokesman())
    std::this_thread::sleep_for(std::chrono::seconds(30));
  std::fprintf(stderr, "%s\n", message);
  announce(exit_code);
  if (comm.size() > 1)
    MPI_Abort(comm, exit_code);
  std::_Exit(exit_code);
}
} // namespace hpgoal
