#include <hpgoal/base/communicator.h>
#include <hpgoal/base/errors.h>
#include <hpgoal/base/interrupt.h>
#include <hpgoal/base/start_up.h>

#include <deal.II/base/multithread_info.h>

#include <sys/resource.h>

#include <new>

extern "C" void  openblas_set_num_threads(int n_threads);
extern "C" void *blas_memory_alloc(int position);
extern "C" void  blas_memory_free(void *buffer);

namespace hpgoal
{
namespace
{
/// OpenBLAS maps its work space at the first large product, and tries for ever if that fails. So that is done at once.
void reserve_blas_memory()
{
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) != 0 || address_space.rlim_cur == RLIM_INFINITY)
    return;
  blas_memory_free(blas_memory_alloc(0));
}
} // namespace

MpiSession::MpiSession(int &argc, char **&argv)
{
  openblas_set_num_threads(1);
  reserve_blas_memory();
  int running = 0;
  MPI_Initialized(&running);
  started_here = running == 0;
  if (started_here)
    {
      prepare_start_up();
      MPI_Init(&argc, &argv);
      dealii::MultithreadInfo::set_thread_limit(1);
      try
        {
          refuse_unconnected_copies(static_cast<int>(mpi::n_mpi_processes(MPI_COMM_WORLD)));
        }
      catch (const InputError &)
        {
          MPI_Finalize();
          throw;
        }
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
      error = "m";
    }
  catch (const OutOfMemory &)
    {
      error = "m";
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
  if (error.front() == 'm')
    throw OutOfMemory();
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

void concatenate_bytes(const char *own, const std::vector<std::size_t> &sizes, char *all,
                       const Communicator &communicator)
{
  std::vector<std::size_t> starts(sizes.size() + 1);
  std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
  if (starts.back() <= std::numeric_limits<int>::max())
    {
      const std::vector<int> counts(sizes.begin(), sizes.end()), offsets(starts.begin(), starts.end());
      MPI_Allgatherv(own, counts[communicator.rank()], MPI_BYTE, all, counts.data(), offsets.data(), MPI_BYTE,
                     communicator);
      return;
    }
  std::copy_n(own, sizes[communicator.rank()], all + starts[communicator.rank()]);
  for (int rank = 0; rank < communicator.size(); ++rank)
    broadcast_bytes(all + starts[rank], sizes[rank], rank, communicator);
}

void broadcast_bytes(char *bytes, std::size_t size, unsigned root, const Communicator &communicator)
{
  for (std::size_t done = 0; done < size; done += most_bytes_at_once)
    mpi::broadcast(bytes + done, std::min(most_bytes_at_once, size - done), root, communicator);
}

Messages exchange_messages(const Messages &outgoing, const Communicator &communicator)
{
  return mpi::some_to_some(communicator, outgoing);
}
} // namespace hpgoal
