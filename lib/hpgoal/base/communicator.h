/// \file
/// Internal. The ranks of a run. Reductions and messages are those of deal.II's Utilities::MPI, here called `mpi`.
#pragma once

#include <deal.II/base/mpi.h>

#include <functional>
#include <span>
#include <vector>

namespace hpgoal
{
namespace mpi = dealii::Utilities::MPI;

/// Starts MPI unless the program already has, and gives each rank one thread.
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

/// Collective. The values of all ranks, in rank order. mpi::all_gather would compress them with gzip on the way.
template <typename T>
std::vector<T> concatenate(const std::vector<T> &values, const Communicator &communicator)
{
  static_assert(std::is_trivially_copyable_v<T>);
  const std::vector<int> bytes = mpi::all_gather(communicator, static_cast<int>(values.size() * sizeof(T)));
  std::vector<int>       offsets{0};
  for (const int count : bytes)
    offsets.push_back(offsets.back() + count);
  std::vector<T> all(offsets.back() / sizeof(T));
  MPI_Allgatherv(values.data(), bytes[communicator.rank()], MPI_BYTE, all.data(), bytes.data(), offsets.data(),
                 MPI_BYTE, communicator);
  return all;
}

/// Collective. Overwrites a string, or a vector of plain structs, with that of the rank `root`.
template <typename Container>
void broadcast(Container &values, const Communicator &communicator, unsigned root = 0)
{
  using T = typename Container::value_type;
  static_assert(std::is_trivially_copyable_v<T>);
  values.resize(mpi::broadcast(communicator, values.size(), root));
  mpi::broadcast(reinterpret_cast<char *>(values.data()), values.size() * sizeof(T), root, communicator);
}
} // namespace hpgoal
