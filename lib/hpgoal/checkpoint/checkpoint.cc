#include <hpgoal/base/errors.h>
#include <hpgoal/checkpoint/checkpoint_format.h>

#include <optional>

namespace hpgoal
{
namespace
{
constexpr int tag = 811;

/// Only a crash of the machine loses what has not been flushed, and less work than this is cheaper to do again.
constexpr std::chrono::seconds sync_interval(30);

void send(const std::string &bytes, int rank, const Communicator &comm)
{
  const std::uint64_t size = bytes.size();
  MPI_Ssend(&size, 1, MPI_UINT64_T, rank, tag, comm);
  for (std::size_t done = 0; done < size; done += most_bytes_at_once)
    MPI_Ssend(&bytes[done], static_cast<int>(std::min(most_bytes_at_once, size - done)), MPI_BYTE, rank, tag, comm);
}

std::string receive(int rank, const Communicator &comm)
{
  std::uint64_t size = 0;
  MPI_Recv(&size, 1, MPI_UINT64_T, rank, tag, comm, MPI_STATUS_IGNORE);
  std::string bytes(size, '\0');
  for (std::size_t done = 0; done < size; done += most_bytes_at_once)
    MPI_Recv(&bytes[done], static_cast<int>(std::min(most_bytes_at_once, size - done)), MPI_BYTE, rank, tag, comm,
             MPI_STATUS_IGNORE);
  return bytes;
}

/// Holds back the first error of the root, which must serve the other ranks whatever happens to its file.
class Attempts
{
public:
  void make(const std::function<void()> &work)
  {
    try
      {
        if (!error)
          work();
      }
    catch (const std::exception &)
      {
        error = std::current_exception();
      }
  }

  void throw_on_all(const Communicator &comm) const
  {
    comm.together([&] {
      if (error)
        std::rethrow_exception(error);
    });
  }

private:
  std::exception_ptr error;
};
} // namespace

CheckpointFiles::CheckpointFiles(std::filesystem::path output_folder, const Communicator &communicator)
    : folder(std::move(output_folder)), comm(communicator)
{
}

bool CheckpointFiles::exist() const
{
  std::error_code error;
  return mpi::logical_or(comm.is_root() && (exists(folder / last_name, error) || exists(folder / previous_name, error)),
                         comm);
}

Checkpoint CheckpointFiles::read()
{
  std::optional<CheckpointReader> reader;
  std::string                     head, cells;
  Attempts                        attempts;
  if (comm.is_root())
    {
      attempts.make([&] {
        fell_back = !CheckpointReader::is_whole(folder / last_name);
        if (fell_back && !CheckpointReader::is_whole(source()))
          throw InputError({(folder / last_name).string()},
                           "The checkpoint is damaged, and there is no whole one before it. Restore it from a copy, "
                           "or start afresh, without --resume.");
        head  = reader.emplace(source()).head();
        cells = reader->next_cells(comm.size());
      });
      for (int rank = 1; rank < comm.size(); ++rank)
        {
          std::string theirs;
          attempts.make([&] { theirs = reader->next_cells(comm.size() - rank); });
          send(theirs, rank, comm);
        }
    }
  else
    cells = receive(0, comm);
  attempts.throw_on_all(comm);

  fell_back = mpi::logical_or(fell_back, comm);
  broadcast(head, comm);
  Checkpoint checkpoint;
  comm.together([&] { checkpoint = checkpoint_from(head, cells); });
  return checkpoint;
}

void CheckpointFiles::write(const Checkpoint &checkpoint)
{
  Attempts attempts;
  if (comm.is_root())
    {
      std::optional<CheckpointWriter> writer;
      attempts.make([&] { writer.emplace(folder / last_name, head_bytes(checkpoint)); });
      for (int rank = 0; rank < comm.size(); ++rank)
        {
          const std::string cells = rank == 0 ? cell_bytes(checkpoint) : receive(rank, comm);
          attempts.make([&] { writer->add_cells(cells); });
        }
      attempts.make([&] {
        AtomicFile &file = writer->finish();
        const auto  now  = std::chrono::steady_clock::now();
        if (now - last_sync > sync_interval)
          {
            file.sync();
            last_sync = now;
          }
        // A damaged last one must not displace the whole one before it.
        fell_back ? file.commit() : file.commit_keeping(folder / previous_name);
      });
    }
  else
    send(cell_bytes(checkpoint), 0, comm);
  attempts.throw_on_all(comm);
  fell_back = false;
}
} // namespace hpgoal
