#include <hpgoal/base/errors.h>
#include <hpgoal/output/files.h>
#include <hpgoal/output/shared_vtu.h>

#include <algorithm>
#include <exception>
#include <optional>

namespace hpgoal
{
namespace
{
constexpr int         stream_tag = 7401;
constexpr std::size_t chunk_size = std::size_t(1) << 22;

/// An empty message ends the stream. The sends are synchronous, so that none piles up at the writer.
void send_stream(std::string_view bytes, int writer, MPI_Comm comm)
{
  for (std::size_t done = 0; done < bytes.size(); done += chunk_size)
    MPI_Ssend(bytes.data() + done, static_cast<int>(std::min(chunk_size, bytes.size() - done)), MPI_BYTE, writer,
              stream_tag, comm);
  MPI_Ssend(nullptr, 0, MPI_BYTE, writer, stream_tag, comm);
}

void receive_stream(int sender, MPI_Comm comm, const std::function<void(std::string_view)> &consume)
{
  std::string chunk;
  do
    {
      MPI_Status status;
      int        size = 0;
      MPI_Probe(sender, stream_tag, comm, &status);
      MPI_Get_count(&status, MPI_BYTE, &size);
      chunk.resize(size);
      MPI_Recv(chunk.data(), size, MPI_BYTE, sender, stream_tag, comm, MPI_STATUS_IGNORE);
      consume(chunk);
    }
  while (!chunk.empty());
}
} // namespace

SharedVtu::SharedVtu(const VtuPiece *own, int max_files, const Communicator &communicator)
    : piece(own), comm(communicator)
{
  const std::vector<int> has_cells = concatenate<int>({own != nullptr ? 1 : 0}, comm);
  std::vector<int>       with_cells;
  for (int rank = 0; rank < comm.size(); ++rank)
    if (has_cells[rank] != 0)
      with_cells.push_back(rank);
  groups.resize(std::min<std::size_t>(with_cells.size(), std::max(max_files, 1)));
  for (std::size_t i = 0; i < with_cells.size(); ++i)
    groups[i * groups.size() / with_cells.size()].push_back(with_cells[i]);
}

void SharedVtu::write(const std::vector<std::filesystem::path> &files) const
{
  std::exception_ptr failure;
  for (std::size_t g = 0; g < groups.size(); ++g)
    try
      {
        if (groups[g].front() == comm.rank())
          receive_and_write(groups[g], files[g]);
        else if (std::binary_search(groups[g].begin(), groups[g].end(), comm.rank()))
          send_stream(piece->xml(), groups[g].front(), comm);
      }
    catch (const SystemError &)
      {
        failure = std::current_exception();
      }
  comm.together([&] {
    if (failure)
      std::rethrow_exception(failure);
  });
}

void SharedVtu::receive_and_write(const std::vector<int> &group, const std::filesystem::path &path) const
{
  // After a failure the rest is still received, or its senders would wait forever.
  std::optional<AtomicFile> file;
  std::exception_ptr        failure;
  const auto                put = [&](std::string_view bytes) {
    try
      {
        if (!failure)
          (file ? *file : file.emplace(path)).write(bytes);
      }
    catch (const SystemError &)
      {
        failure = std::current_exception();
      }
  };

  put(VtuPiece::opening());
  put(piece->xml());
  for (std::size_t i = 1; i < group.size(); ++i)
    receive_stream(group[i], comm, put);
  put(VtuPiece::closing());
  if (failure)
    std::rethrow_exception(failure);
  file->commit();
}
} // namespace hpgoal
