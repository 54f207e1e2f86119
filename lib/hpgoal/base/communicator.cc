#include <hpgoal/base/communicator.h>
#include <hpgoal/base/errors.h>
#include <hpgoal/base/interrupt.h>
#include <hpgoal/base/start_up.h>

#include <deal.II/base/multithread_info.h>

#include <new>

extern "C" void openblas_set_num_threads(int n_threads);

namespace hpgoal
{
MpiSession::MpiSession(int &argc, char **&argv)
{
  openblas_set_num_threads(1);
  int running = 0;
  MPI_Initialized(&running);
  started_here = running == 0;
  if (started_here)
    {
      shorten_start_up();
      MPI_Init(&argc, &argv);
      dealii::MultithreadInfo::set_thread_limit(1);
    }
}

MpiSession::~MpiSession()
{
  if (started_here)
    MPI_Finalize();
}

Communicator::Communicator(MPI_Comm communicator)
    : comm(communicator), own_rank(mpi::this_mpi_process(comm)), n_ranks(mpi::n_mpi_processes(comm))
{
}

void Communicator::together(const std::function<void()> &work) const
{
  // The first character tells the kind of the error.
  std::string error;
  try
    {
      work();
    }
  catch (const InputError &caught)
    {
      error = std::string("i") + caught.what();
    }
  catch (const SolveError &caught)
    {
      error = std::string("s") + caught.what();
    }
  catch (const std::bad_alloc &)
    {
      error = "oOut of memory. Use more nodes, or lower \"Maximum DoFs\".";
    }
  catch (const std::exception &caught)
    {
      error = std::string("o") + caught.what();
    }

  // A request to stop travels in the same message, and yields to any error.
  const int healthy      = n_ranks + static_cast<int>(Interruptible::pending());
  const int first_failed = mpi::min(error.empty() ? healthy : own_rank, comm);
  if (first_failed == n_ranks + static_cast<int>(StopCause::none))
    return;
  if (first_failed >= n_ranks)
    throw Interrupted(static_cast<StopCause>(first_failed - n_ranks));
  broadcast(error, *this, first_failed);
  if (error.front() == 'i')
    throw InputError({}, error.substr(1));
  if (error.front() == 's')
    throw SolveError(error.substr(1));
  throw SystemError(error.substr(1));
}

void sum_in_place(std::span<double> values, const Communicator &communicator)
{
  const dealii::ArrayView<double> view(values.data(), values.size());
  mpi::sum<double>(view, communicator, view);
}

void max_in_place(std::span<double> values, const Communicator &communicator)
{
  const dealii::ArrayView<double> view(values.data(), values.size());
  mpi::max<double>(view, communicator, view);
}

Messages exchange_messages(const Messages &outgoing, const Communicator &communicator)
{
  return mpi::some_to_some(communicator, outgoing);
}
} // namespace hpgoal
