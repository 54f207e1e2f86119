/// \file
/// Internal. The ranks of a run. Reductions and messages are those of deal.II's Utilities::MPI, here called `mpi`.
#pragma once

#include <hpgoal/base/errors.h>

#include <deal.II/base/mpi.h>

#include <functional>
#include <numeric>
#include <span>
#include <vector>

namespace hpgoal
{
namespace mpi = dealii::Utilities::MPI;

/// Starts MPI unless the program already has, and gives each rank one thread. Throws an InputError under a launcher
/// that this MPI cannot work with.
class MpiSession
{
public:
  MpiSession(int &argc, char **&argv);
  ~MpiSession();
  MpiSession(const MpiSession &)            = delete;
  MpiSession &operator=(const MpiSession &) = delete;

private:
  bool started_here = false;
};

/// An allocation has failed, or would. Thrown on all ranks.
class OutOfMemory : public SystemError
{
public:
  OutOfMemory() : SystemError("The memory is full. Lower \"Maximum DoFs\", or use more nodes.") {}
  explicit OutOfMemory(const std::string &message) : SystemError(message) {}
};

/// An MPI communicator whose ranks fail together.
class Communicator
{
public:
  explicit Communicator(MPI_Comm communicator = MPI_COMM_WORLD);
  operator const MPI_Comm &() const { return comm; }

  int  rank() const { return own_rank; }
  int  size() const { return n_ranks; }
  bool is_root() const { return own_rank == 0; }

  /// Runs `work` on every rank. If it throws on any, the error of the lowest such rank is thrown on all, so that no
  /// rank is left waiting. `work` must not communicate.
  void together(const std::function<void()> &work) const;

private:
  MPI_Comm comm;
  int      own_rank;
  int      n_ranks;
};

/// Collective. Replace each value by its sum, or its maximum, over the ranks.
void sum_in_place(std::span<double> values, const Communicator &communicator);
void max_in_place(std::span<double> values, const Communicator &communicator);

/// The numbers that one rank sends to others, or has received from them, by the other rank.
using Messages = std::map<unsigned, std::vector<double>>;

/// Collective. mpi::some_to_some, compiled once.
Messages exchange_messages(const Messages &outgoing, const Communicator &communicator);

/// MPI counts with an int, and some transports fail well before its limit. Longer messages go in pieces.
inline constexpr std::size_t most_bytes_at_once = std::size_t(1) << 28;

/// Collective. Of any size.
void broadcast_bytes(char *bytes, std::size_t size, unsigned root, const Communicator &communicator);

/// Collective. Fills `all` with the bytes of all ranks, in rank order. They may be more than an int can count.
void concatenate_bytes(const char *own, const std::vector<std::size_t> &sizes, char *all,
                       const Communicator &communicator);

/// Collective. The values of all ranks, in rank order. mpi::all_gather would compress them with gzip on the way.
template <typename T>
std::vector<T> concatenate(const std::vector<T> &values, const Communicator &communicator)
{
  static_assert(std::is_trivially_copyable_v<T>);
  const std::vector<std::size_t> sizes = mpi::all_gather(communicator, values.size() * sizeof(T));
  std::vector<T>                 all(std::accumulate(sizes.begin(), sizes.end(), std::size_t(0)) / sizeof(T));
  concatenate_bytes(reinterpret_cast<const char *>(values.data()), sizes, reinterpret_cast<char *>(all.data()),
                    communicator);
  return all;
}

/// Collective. Overwrites a string, or a vector of plain structs, with that of the rank `root`.
template <typename Container>
void broadcast(Container &values, const Communicator &communicator, unsigned root = 0)
{
  using T = typename Container::value_type;
  static_assert(std::is_trivially_copyable_v<T>);
  values.resize(mpi::broadcast(communicator, values.size(), root));
  broadcast_bytes(reinterpret_cast<char *>(values.data()), values.size() * sizeof(T), root, communicator);
}
} // namespace hpgoal
